"""Replaying a recording through the loop."""

from bcigui.decoders.model import Model
from bcigui.decoders.model_file import recorded_model
from bcigui.experiment.cue_track import CueTrack
from bcigui.experiment.loop import Loop
from bcigui.experiment.rigs.rig import PacedRig, Transport
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, suggest_tasks
from bcigui.sources.replay import ReplaySource

_SEEK_SLICE_SECONDS = 10


class ReplayRig(PacedRig):
    """A seek plays up to its target at full speed, so it shows what playing would have shown.

    A run that was decoded live is replayed with its own models and settings, until the operator
    chooses another model.
    """

    def __init__(self, recording: Recording) -> None:
        super().__init__(recording.name, Loop(recording.signal))
        self.recording = recording
        self._source = ReplaySource(recording)
        self._target = 0
        self._overruled: set[str] = set()
        self.recorded_model = recorded_model(recording)
        self._read_cues(self.recorded_model)

    @property
    def seeking(self) -> bool:
        return self._source.position < self._target

    def play(self, count: int) -> None:
        for chunk in self._source.read(count):
            for change in self.recording.changes_at(self.loop.sample_count):
                if change.setting not in self._overruled:
                    self.loop.change(change.setting, change.value)
            self.loop.feed(chunk)
        self.playing &= not self._source.finished

    def advance(self) -> float:
        if not self.seeking:
            return super().advance()
        most = int(_SEEK_SLICE_SECONDS * self.recording.signal.rate)
        self.play(min(self._target - self._source.position, most))
        self._clock = None
        return 0.0

    def seek(self, seconds: float) -> None:
        target = round(seconds * self.recording.signal.rate)
        self._target = min(max(0, target), self.recording.sample_count)
        if self._target < self._source.position:
            self._play_again()

    def set_playing(self, playing: bool) -> None:
        if playing and self._source.finished:
            self.seek(0)
        self.playing = playing

    def set_model(self, model: Model | None) -> None:
        self._overruled |= {"model", "commands"}
        self.loop.set_model(model)
        self._read_cues(model)
        self._redo()

    def change(self, setting: str, value: object) -> None:
        self._overruled.add(setting)
        super().change(setting, value)
        self._redo()

    def stop(self) -> None:
        self.playing = False

    def transport(self) -> Transport:
        return Transport(self.playing, self.speed, self.recording.duration, self.seeking)

    def stop_after_error(self) -> None:
        self.playing, self._target = False, 0

    def _redo(self) -> None:
        self._target = max(self._target, self._source.position)
        self._play_again()

    def _play_again(self) -> None:
        self._source.position = 0
        self.loop.restart()

    def _read_cues(self, model: Model | None) -> None:
        recording = self.recording
        mapping = model.mapping() if model else TaskMapping(suggest_tasks(recording))
        trials = mapping.trials(recording.events)
        self.loop.cues = CueTrack((*recording.events, *recording.notes), trials)
