"""The wizard's whole fit, as one piece of work that can be sent to another process."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from bcigui.common.progress import Progress, portion
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import CuedRecording, prepare_training
from bcigui.evaluation.comparison import Comparison, compare_decoders
from bcigui.recordings.readers import read_recording


@dataclass(frozen=True, eq=False)
class Fitting:
    """Its recordings must be as they were read: another process opens their files again."""

    inputs: Sequence[CuedRecording]
    settings: TrainingSettings
    decoders: Sequence[str]

    def __call__(self, progress: Progress) -> Comparison:
        training = prepare_training(self.inputs, self.settings, portion(progress, 0.0, 0.3))
        return compare_decoders(training, self.decoders, portion(progress, 0.3, 1.0))

    def __reduce__(self) -> tuple[Any, ...]:
        files = [
            (each.path, each.labels_path, each.options.given(), item.mapping, item.edits)
            for item in self.inputs
            for each in [item.recording]
        ]
        return _opened_again, (files, self.settings, self.decoders)


def _opened_again(files: list[Any], settings: TrainingSettings, decoders: Sequence[str]) -> Fitting:
    inputs = [
        CuedRecording(read_recording(path, labels, **options), mapping, edits)
        for path, labels, options, mapping, edits in files
    ]
    return Fitting(inputs, settings, decoders)
