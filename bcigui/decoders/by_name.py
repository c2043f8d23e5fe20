"""From a decoder's name, built in or installed, to its stages."""

from bcigui.common.errors import BciguiError
from bcigui.common.plugins import PluginError
from bcigui.common.text import listed
from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.estimators.evidence import EstimatorEvidence
from bcigui.decoders.presets import PRESETS, Preset
from bcigui.decoders.rest_gate import RestGate
from bcigui.decoders.seam import DECODERS, blaming
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training_set import TrainingSet
from bcigui.recordings.trials import REST, rest_number


def check_name(name: str) -> None:
    """Refuse one that is neither built in nor installed. No plug-in is imported."""
    if name not in PRESETS and name not in DECODERS.names():
        raise PluginError(
            f"'{name}' is no decoder. Choose among {', '.join(DECODERS.names())}, or install the "
            "plug-in that adds it."
        )


def preset_of(name: str) -> Preset:
    """Imports the plug-in, if it is one. Raises PluginError."""
    if DECODERS.problem(name):
        check_name(name)
    part = DECODERS.load(name)
    if isinstance(part, Preset):
        return part
    return Preset(
        lambda _: Decoder(EstimatorEvidence(name, part.input), BayesFilter()),
        part.description,
        needs_raw=part.input != "spectra",
    )


def description_of(name: str) -> str:
    """Empty if the decoder cannot be had."""
    return "" if DECODERS.problem(name) else preset_of(name).description


def make_decoder(name: str, settings: TrainingSettings, has_sites: bool) -> Decoder:
    """Unfitted, with the rest gate if the settings ask for it."""
    preset = preset_of(name)
    decoder = ((has_sites and preset.make_for_sites) or preset.make)(settings)
    if settings.rest_gate and not preset.needs_rest:
        decoder.gate = RestGate(settings.false_positive_limit)
    return decoder


def fit_decoder(name: str, settings: TrainingSettings, training: TrainingSet) -> Decoder:
    """What goes wrong in a plug-in's fit is a PluginError."""
    has_sites = training.layout.sites is not None
    if name in PRESETS:
        return make_decoder(name, settings, has_sites).fit(training)
    with blaming(name):
        return make_decoder(name, settings, has_sites).fit(training)


def check_material(name: str, settings: TrainingSettings, training: TrainingSet) -> None:
    """Refuse a training that this decoder can do nothing with."""
    preset = preset_of(name)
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
