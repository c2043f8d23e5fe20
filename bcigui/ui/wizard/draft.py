"""What the wizard's pages have gathered so far."""

from dataclasses import dataclass, field

from bcigui.decoders.cued import CuedRecording, without_tasks
from bcigui.decoders.settings import TrainingSettings
from bcigui.evaluation.comparison import Comparison
from bcigui.recordings.recording import Recording


@dataclass
class Draft:
    """Shared by the pages: each writes its own part in `gather`, and reads those before it."""

    recordings: list[Recording] = field(default_factory=list)
    resting: list[Recording] = field(default_factory=list)
    """Those of the recordings that are declared as rest."""
    inputs: list[CuedRecording] = field(default_factory=list)
    settings: TrainingSettings = field(default_factory=TrainingSettings)
    comparison: Comparison | None = None
    decoder: str = ""
    rank_tasks: bool = False
    dropped_tasks: set[str] = field(default_factory=set)
    decoders: list[str] = field(default_factory=list)

    @property
    def cued(self) -> list[Recording]:
        return [each for each in self.recordings if each not in self.resting]

    def chosen_inputs(self) -> list[CuedRecording]:
        return without_tasks(self.inputs, self.dropped_tasks)
