"""Replaying a recording through the loop."""

from collections.abc import Mapping

from bcigui.control.commands import Command
from bcigui.decoders.model import Model
from bcigui.experiment.cue_track import CueTrack
from bcigui.experiment.loop import Loop
from bcigui.experiment.rig import PacedRig, Transport
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, suggest_tasks
from bcigui.sources.replay import ReplaySource

_SEEK_SLICE_SECONDS = 10


class ReplayRig(PacedRig):
    """A seek plays up to its target at full speed, so it shows what playing would have shown."""

    def __init__(self, recording: Recording) -> None:
        super().__init__(recording.name, Loop(recording.signal))
        self.recording = recording
        self._source = ReplaySource(recording)
        self._target = 0
        self._read_cues()

    @property
    def seeking(self) -> bool:
        return self._source.position < self._target

    def play(self, count: int) -> None:
        for chunk in self._source.read(count):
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
        self.loop.set_model(model)
        self._read_cues()
        self._redo()

    def set_commands(self, commands: Mapping[str, Command]) -> None:
        super().set_commands(commands)
        self._redo()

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

    def _read_cues(self) -> None:
        recording, model = self.recording, self.loop.model
        mapping = model.mapping() if model else TaskMapping(suggest_tasks(recording))
        trials = mapping.trials(recording.events, recording.signal.is_table)
        self.loop.cues = CueTrack(recording.events, trials)
