"""The decoders by name. A new one is a line here."""

from collections.abc import Callable
from dataclasses import dataclass

from bcigui.common.errors import BciguiError
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.heuristic_rules import HeuristicRule
from bcigui.decoders.plain_stages import Agreement, Proximity, Strongest
from bcigui.decoders.settings import TrainingSettings


@dataclass(frozen=True)
class Preset:
    make: Callable[[TrainingSettings], Decoder]
    description: str


def _rule(number: int) -> Callable[[TrainingSettings], Decoder]:
    return lambda settings: Decoder(Proximity(), HeuristicRule(number, settings.threshold))


PRESETS = {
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
}


def make_decoder(name: str, settings: TrainingSettings) -> Decoder:
    if name not in PRESETS:
        raise BciguiError(f"'{name}' is no decoder. Choose among {', '.join(PRESETS)}.")
    return PRESETS[name].make(settings)
