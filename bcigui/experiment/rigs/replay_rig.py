"""A recording, played at the operator's pace."""

from dataclasses import replace
from time import monotonic

from bcigui.common.arrays import Floats
from bcigui.decoders.model import Model
from bcigui.experiment.rigs.rig import PacedRig, RigFacts, Transport
from bcigui.loop.changes import CarryCentre, Change, SetLearning, SetModel
from bcigui.loop.cue_track import CueTrack
from bcigui.loop.loop import Loop
from bcigui.loop.replayer import Replayer
from bcigui.loop.saved_states import SavedStates
from bcigui.loop.script import read_script
from bcigui.loop.teaching import teachable, with_trials
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, suggest_tasks

_SLICE_SECONDS = 5  # of signal, so that requests are served in between
_CALM_SECONDS = 1.0  # after a key, before the states are made anew


class ReplayRig(PacedRig):
    """A seek goes on from a saved state, so it shows what playing would have shown.

    A run that was decoded live is replayed with its own models and changes, until the operator
    overrules them.
    """

    def __init__(self, recording: Recording) -> None:
        super().__init__(recording.name, Loop(recording.signal))
        self.recording = recording
        self._script = read_script(recording)
        self._own_model = bool(self._script.models)
        self._states = SavedStates(recording)
        self._target = 0
        self._calm_at = 0.0
        self._read_cues(next(reversed(self._script.models), None))
        self._play_again()

    @property
    def seeking(self) -> bool:
        return self.loop.sample_count < self._target

    @property
    def read_ahead(self) -> bool:
        """Whether there are saved states for the whole recording."""
        return self._states.complete

    def facts(self) -> RigFacts:
        facts, warnings = super().facts(), self._script.warnings
        return replace(
            facts, warnings=warnings, recording=self.recording, own_model=self._own_model
        )

    def play(self, count: int) -> None:
        self._replayer.play_to(self.loop.sample_count + count)
        self.playing &= not self._replayer.finished

    def advance(self) -> float:
        size = round(_SLICE_SECONDS * self.recording.signal.rate)
        if self.seeking:
            # Beyond the last state, the way there is left as states, for the next seek.
            ahead = self._states.reach < self._target - size
            if ahead:
                self._states.go_ahead(size)
            self._skip_to_saved_state()
            if not ahead:
                self.play(min(self._target - self.loop.sample_count, size))
            self._clock = None
            return 0.0
        wait = super().advance()
        if self.read_ahead or monotonic() < self._calm_at:
            return wait
        self._states.go_ahead(size)
        return 0.001

    def seek(self, seconds: float) -> None:
        target = round(seconds * self.recording.signal.rate)
        self._target = min(max(0, target), self.recording.sample_count)
        self._skip_to_saved_state()

    def set_playing(self, playing: bool) -> None:
        if playing and self._replayer.finished:
            self.seek(0)
        self.playing = playing

    def apply(self, change: Change) -> None:
        """A key acts from here on. Any other change holds for the whole replay."""
        self.loop.apply(change)  # which refuses one that does not fit
        now = self.loop.sample_count
        if change.momentary:
            self._script = self._script.continued(now, change)
            self._replayer = Replayer(self.recording, self._script, self.loop)
            self._states.forget_from(now, self._script, self.loop)
            self._calm_at = monotonic() + _CALM_SECONDS
            return
        self._script = self._script.overruled(change)
        if type(change) is SetModel:
            self._script = self._script.without(CarryCentre)
            self._read_cues(change.model)
        if type(change) in (SetModel, SetLearning):
            model, trials = self.loop.model, []
            if model and self.loop.learning:
                trials = teachable(self.recording, model.mapping_for(self.recording), model.tasks)
            self._script = with_trials(self._script, self.recording, trials)
        self._target = max(self._target, now)
        self._play_again()

    def earlier_samples(self, start: int, stop: int) -> Floats:
        return self.recording.read(start, stop)

    def stop(self) -> None:
        self.playing = False

    def transport(self) -> Transport:
        return Transport(self.playing, self.speed, self.recording.duration, self.seeking)

    def stop_after_error(self) -> None:
        self.playing, self._target = False, 0

    def _skip_to_saved_state(self) -> None:
        now, saved = self.loop.sample_count, self._states.before(self._target)
        if saved and not saved[0] <= now <= self._target:
            self.loop.restore(saved[1])
        elif now > self._target:
            self._begin()

    def _play_again(self) -> None:
        self._states.forget_from(0, self._script, self.loop)
        self._begin()

    def _begin(self) -> None:
        self.loop.clear()
        self._replayer = Replayer(self.recording, self._script, self.loop)
        self._replayer.begin()

    def _read_cues(self, model: Model | None) -> None:
        recording = self.recording
        mapping = model.mapping_for(recording) if model else TaskMapping(suggest_tasks(recording))
        trials = mapping.trials(recording.events)
        self.loop.cues = CueTrack((*recording.events, *recording.notes), trials)
