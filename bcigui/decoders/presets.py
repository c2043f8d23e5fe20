"""The built-in decoders. A new one is a line here."""

from collections.abc import Callable
from dataclasses import dataclass

from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.competition import Exclusion, RelativeProximity
from bcigui.decoders.csp import CspLda
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.heuristic_rules import HeuristicRule
from bcigui.decoders.hierarchy.hierarchical import Hierarchy
from bcigui.decoders.plain_stages import Agreement, Proximity, Strongest
from bcigui.decoders.recentred.evidence import RecentredDiscriminant
from bcigui.decoders.recentred.task_filter import TaskFilter
from bcigui.decoders.riemann import TangentLogistic
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.svm import GaussianSvm


@dataclass(frozen=True)
class Preset:
    """How to make a decoder's stages, and what it asks of the recordings."""

    make: Callable[[TrainingSettings], Decoder]
    description: str
    needs_raw: bool = False
    needs_rest: bool = False
    """Such a decoder has a gate of its own."""
    slow: bool = False
    make_for_sites: Callable[[TrainingSettings], Decoder] | None = None
    """Other stages, for raw EEG."""


def _rule(number: int) -> Callable[[TrainingSettings], Decoder]:
    return lambda settings: Decoder(Proximity(), HeuristicRule(number, settings.threshold))


PRESETS = {
    "bayes": Preset(
        lambda _: Decoder(Discriminant(), BayesFilter()),
        "A Bayesian filter over the intended task, which follows drift.",
        make_for_sites=lambda _: Decoder(RecentredDiscriminant(), TaskFilter()),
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
