"""A recording decoded whole, with all that the views and findings need."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, portion, silent
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import Cues, cues_at
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import as_rest, score_decisions, trials_to_score
from bcigui.features.frames import Frames
from bcigui.loop.offline import decode_recording, signal_warnings, unlearned_warnings
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, Trial
from bcigui.review.electrodes import ElectrodeFaults, find_faults
from bcigui.review.own_fit import OwnFit, fit_on_itself
from bcigui.scoring.metrics import UNKNOWN


@dataclass(frozen=True, eq=False)
class Review:
    """`decoded`, `frames` and `cues` have one row a pattern. Without cues there are no scores."""

    model: Model
    recording: Recording
    mapping: TaskMapping
    caution: float | None
    trials: list[Trial]
    decoded: Decoded
    frames: Frames
    cues: Cues
    faults: ElectrodeFaults
    own_fit: OwnFit | None
    scores: Scores | None
    trained_on: bool
    warnings: tuple[str, ...]
    at_rest: bool = False
    """Whether it has no cues, and was declared to be rest."""

    @property
    def time(self) -> Floats:
        return self.decoded.time

    @cached_property
    def label(self) -> Ints:
        """The decision that stood at each pattern."""
        rows = np.where(self.decoded.is_decision, np.arange(len(self.decoded)), -1)
        latest = np.maximum.accumulate(rows)
        return np.where(latest < 0, UNKNOWN, self.decoded.label[latest])

    @cached_property
    def usable(self) -> Bools:
        """Cued, past the time to skip, and no gross artefact."""
        return self.cues.counts & self.decoded.valid

    @cached_property
    def scored(self) -> Bools:
        cues = self.cues[self.decoded.is_decision]
        scored = np.zeros(len(self.decoded), dtype=bool)
        counted = cues.at_trial_ends() if self.model.scores_whole_trials else cues
        scored[self.decoded.is_decision] = counted.counts
        return scored

    @cached_property
    def wrong(self) -> Bools:
        return self.cues.counts & (self.label != UNKNOWN) & (self.label != self.cues.task)

    @cached_property
    def inconsistent(self) -> Bools:
        """Where the two canonical spaces name different tasks."""
        return self.decoded.valid & (self.decoded.bi_label == UNKNOWN)

    @cached_property
    def spoiled(self) -> Bools:
        """By a gross artefact or a faulty electrode that nothing stood in for."""
        return ~self.decoded.valid | self.faults.any_at(self.time)

    def between(self, start: float, stop: float) -> Bools:
        return (self.time > start) & (self.time <= stop)

    def row_at(self, seconds: float) -> int:
        return int(np.abs(self.time - seconds).argmin())


def review_as_rest(model: Model, recording: Recording, progress: Progress = silent) -> Review:
    """An uncued run, in which every command counts as a false one."""
    return replace(review_recording(model, *as_rest(model, recording), progress), at_rest=True)


def review_recording(
    model: Model,
    recording: Recording,
    mapping: TaskMapping | None = None,
    progress: Progress = silent,
    caution: float | None = None,
) -> Review:
    mapping, parts = mapping or model.mapping_for(recording), list[Frames]()

    def keep(frames: Frames) -> None:
        # The samples behind an hour of frames would take a gigabyte.
        parts.append(replace(frames, window=np.full(len(frames), None)))

    decoded = decode_recording(model, recording, portion(progress, 0.0, 0.75), caution, keep)
    frames, scores, trials = Frames.join(parts), None, []
    try:
        trials = trials_to_score(model, recording, mapping)
        scores = score_decisions(model, recording, mapping, decoded.decisions())
        warnings = scores.warnings
    except BciguiError as error:
        warnings = (str(error), *signal_warnings(model, recording, decoded))
    cues = cues_at(decoded.time, trials, model.tasks, mapping.skip_for(recording.signal))
    faults = find_faults(model, recording, decoded, portion(progress, 0.8, 0.95))
    progress(0.95, "Looking for causes")
    return Review(
        model=model,
        recording=recording,
        mapping=mapping,
        caution=caution,
        trials=trials,
        decoded=decoded,
        frames=frames,
        cues=cues,
        faults=faults,
        own_fit=fit_on_itself(model, frames, cues, ~faults.any_at(decoded.time)),
        scores=scores,
        trained_on=model.has_learned_from(recording),
        warnings=(*warnings, *unlearned_warnings(model, recording)),
    )
