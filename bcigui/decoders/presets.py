"""The decoders by name. A new one is a line here."""

from collections.abc import Callable
from dataclasses import dataclass

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.competition import Exclusion, RelativeProximity
from bcigui.decoders.csp import CspLda
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.heuristic_rules import HeuristicRule
from bcigui.decoders.hierarchy.hierarchical import Hierarchy
from bcigui.decoders.plain_stages import Agreement, Proximity, Strongest
from bcigui.decoders.rest_gate import RestGate
from bcigui.decoders.riemann import TangentLogistic
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.svm import GaussianSvm
from bcigui.decoders.training_set import TrainingSet
from bcigui.recordings.trials import REST, rest_number


@dataclass(frozen=True)
class Preset:
    make: Callable[[TrainingSettings], Decoder]
    description: str
    needs_raw: bool = False
    needs_rest: bool = False
    """Such a decoder has a gate of its own."""
    slow: bool = False


def _rule(number: int) -> Callable[[TrainingSettings], Decoder]:
    return lambda settings: Decoder(Proximity(), HeuristicRule(number, settings.threshold))


PRESETS = {
    "bayes": Preset(
        lambda _: Decoder(Discriminant(), BayesFilter()),
        "A Bayesian filter over the intended task, which follows drift.",
    ),
    "riemann": Preset(
        lambda _: Decoder(TangentLogistic(), Strongest()),
        "Covariances in the tangent space, and logistic regression. The field's strong baseline.",
        needs_raw=True,
    ),
    "csp-lda": Preset(
        lambda _: Decoder(CspLda(), Strongest()),
        "Common spatial patterns and a linear discriminant. The field's classic baseline.",
        needs_raw=True,
    ),
    "dbda": Preset(
        lambda _: Decoder(Proximity(), Strongest()),
        "The nearest task in the intentional space. Quick, and never rejects.",
    ),
    "dbda-measured": Preset(
        lambda _: Decoder(Proximity(measured=True), Strongest()),
        "The nearest cluster in the measured space. Quick, and never rejects.",
    ),
    "bi-dbda": Preset(
        lambda _: Decoder(Proximity(), Agreement()),
        "The task on which both spaces agree, and otherwise unknown.",
    ),
    "hr1": Preset(_rule(1), "A task that has lasted for three transitions. Rejects much."),
    "hr2": Preset(_rule(2), "HR1, holding its task through doubt. Careful; suits beginners."),
    "hr3": Preset(_rule(3), "Holds its task until another is confirmed. Steady but slow."),
    "competition": Preset(
        lambda settings: Decoder(RelativeProximity(), Exclusion(settings.online_step)),
        "The winner of BCI Competition III. Its online step leans on the seams of data set V.",
    ),
    "svm": Preset(
        lambda _: Decoder(GaussianSvm(), Strongest()),
        "A Gaussian support vector machine on the power in five bands.",
        slow=True,
    ),
    "hierarchical": Preset(
        lambda s: Decoder(Hierarchy(s.false_positive_limit, s.whole_trials), Strongest()),
        "Clusters tell rest from control; then the best of eleven classifiers names the task.",
        needs_raw=True,
        needs_rest=True,
        slow=True,
    ),
}


def make_decoder(name: str, settings: TrainingSettings) -> Decoder:
    if name not in PRESETS:
        raise BciguiError(f"'{name}' is no decoder. Choose among {', '.join(PRESETS)}.")
    decoder = PRESETS[name].make(settings)
    if settings.rest_gate and not PRESETS[name].needs_rest:
        decoder.gate = RestGate(settings.false_positive_limit)
    return decoder


def check_material(name: str, settings: TrainingSettings, training: TrainingSet) -> None:
    """Refuse a training that this decoder can do nothing with."""
    preset = PRESETS[name]
    if preset.needs_raw and training.layout.is_table:
        others = [other for other in PRESETS if not PRESETS[other].needs_raw]
        raise BciguiError(
            f"{name} needs raw EEG, and these are pattern tables. Choose among {', '.join(others)}."
        )
    if not (preset.needs_rest or settings.rest_gate):
        return
    what = name if preset.needs_rest else "The rest gate"
    if rest_number(training.tasks) is None:
        raise BciguiError(
            f"{what} needs trials of rest, and the tasks are {listed(training.tasks)}. Map an "
            f"event to the task '{REST}', or record a protocol with rest."
        )
    if not training.folds:
        raise BciguiError(
            f"{what} keeps its limit on held-out trials, and a task here has only one trial. "
            "Record at least two of each, and better ten."
        )
