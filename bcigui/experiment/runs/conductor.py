"""Conducts runs: it starts the loop afresh, cues the subject, and has everything recorded."""

from __future__ import annotations

import math
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.decoders.decoder import Decoded
from bcigui.experiment.messages import Message, Problem, RunEnded
from bcigui.experiment.runs.cueing import Cueing, CueingView, Prompt
from bcigui.experiment.runs.freeze_watch import FreezeWatch
from bcigui.experiment.runs.practice import Practice, why_no_trials
from bcigui.experiment.runs.recorder import Recorder
from bcigui.guard.faults import SOUND
from bcigui.loop.changes import Change, SetFeedback, Tune
from bcigui.loop.cue_track import CueTrack
from bcigui.loop.decision import Decision
from bcigui.loop.feedback import DEFAULT_FEEDBACK
from bcigui.loop.loop import Listener, Loop
from bcigui.loop.teaching import Teacher
from bcigui.recordings.recording import Event
from bcigui.recordings.run_log import NO_TASK, STRETCHED, change_details
from bcigui.recordings.stream_header import ChannelMap, StreamHeader
from bcigui.recordings.trials import UNKNOWN_NAME
from bcigui.sources.chunk import Chunk

if TYPE_CHECKING:  # pydantic is slow to import
    from bcigui.experiment.runs.protocol import Protocol

LATE_SECONDS = 0.15


class Amplifier(typing.Protocol):
    """What a conductor needs of a source."""

    header: StreamHeader
    channel_map: ChannelMap

    def clock(self) -> float: ...

    def stamp_of(self, time: float) -> float:
        """From the loop's time to the clock's."""

    def time_at(self, stamp: float) -> float:
        """From the clock's time to the loop's."""

    def cued(self, task: str | None, stamp: float) -> None:
        """The subject now sees this task."""


@dataclass(frozen=True)
class RunView:
    """The run that is being recorded, at one moment."""

    path: Path
    size: int
    cueing: CueingView | None
    late_cues: int
    ending: bool


class Conductor(Listener):
    """While a run is recorded, it logs each change and decision that it hears of."""

    def __init__(self, loop: Loop, amplifier: Amplifier, tell: Callable[[Message], object]) -> None:
        self._loop = loop
        self._amplifier = amplifier
        self._tell = tell
        self.recorder: Recorder | None = None
        self.cueing: Cueing | None = None
        self._practice: Practice | None = None
        self._held = False
        self._end: tuple[float, float] | None = None
        self._verdict = SOUND
        loop.listeners.append(self)
        self.teacher = Teacher(loop)
        self.events: Mapping[str, str] | None = None
        """The task of each marker, where that is not as in the model's training."""

    def start_run(self, path: Path, cues: Protocol | None = None) -> None:
        """Sample 0 of the file is sample 0 of the loop, so that a replay decides alike."""
        if self.recorder:
            raise BciguiError("A run is being recorded. Stop it before you start another.")
        loop, amplifier = self._loop, self._amplifier
        if cues and cues.bar and (why_not := why_no_trials(cues, loop.model)):
            raise BciguiError(why_not)
        recorder = Recorder(
            path,
            amplifier.header,
            amplifier.channel_map.channels,
            amplifier.clock,
            lambda text: self._tell(Problem(text, alarm=True)),
            protocol=cues.stored() if cues else None,
        )
        self.cueing = Cueing(cues) if cues else None
        self._late_cues, self._cued, self._held, self._end = 0, False, False, None
        self._issued, self._finished = (0, 0.0), False
        self._freezes = FreezeWatch(amplifier.clock)
        loop.cues = CueTrack()
        self._practice = Practice(loop, cues) if cues and cues.bar else None
        self._prepare_feedback(cued=cues is not None)
        self.recorder = recorder  # only now, so that the log begins with the restart
        loop.restart()
        self._follow_cueing()

    def stop_run(self, patience: float = 0.0) -> None:
        """End the run, after waiting up to `patience` for the samples that are on their way."""
        if self.recorder and self._end is None:
            now = self._amplifier.clock()
            self._end = (now, now + patience)
            if self.cueing:
                self._record_prompt(None, 0, now, late=False)
            if self._practice:
                self._practice.end()
            self.cueing = None
        if self.recorder and patience == 0:
            self._close(self.recorder)

    def feed(self, values: NDArray[Any], stamps: Floats, after_gap: bool = False) -> None:
        """The amplifier's own values. They are written before anything else can go wrong."""
        if recorder := self.recorder:
            if after_gap:
                recorder.log("gap", self._loop.sample_count)
            recorder.samples(self._amplifier.header, values, stamps)
        self._loop.feed(Chunk(self._amplifier.channel_map(values), after_gap))

    def slipped(self) -> None:
        """A few samples are missing before the next. That is logged, and decoding goes on."""
        if self.recorder:
            self.recorder.log("gap", self._loop.sample_count, slip=True)

    def restarted(self) -> None:
        self._verdict = SOUND

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        """Logs each new verdict of the signal guard."""
        if not (self.recorder and decoded):
            return
        for time, verdict in zip(decoded.time.tolist(), decoded.verdict, strict=True):
            if verdict != self._verdict:
                self._verdict, sample = verdict, round(time * self._loop.signal.rate)
                faults = [{"cause": f.cause.value, "channels": f.channels} for f in verdict.faults]
                self.recorder.log(
                    "signal", sample, text=verdict.text, faults=faults, withheld=verdict.withheld
                )

    def changed(self, change: Change) -> None:
        if self.recorder:
            logged = change.logged(self._loop.sample_count)
            self.recorder.log("change", logged.sample, **change_details(logged))

    def decided(self, decisions: list[Decision]) -> None:
        if recorder := self.recorder:
            for each in decisions:
                belief = {} if any(map(math.isnan, each.belief.values())) else each.belief
                stamp = self._amplifier.stamp_of(each.time)
                recorder.decision(each.task or UNKNOWN_NAME, each.time, belief, stamp)

    def noted(self, time: float, entry: str, details: dict[str, Any]) -> None:
        if self.recorder:
            self.recorder.log(entry, round(time * self._loop.signal.rate), **details)

    def tick(self) -> None:
        """To be called often, whether or not samples come."""
        if self.cueing:
            self._freezes.tick(unpainted_since=None if self.cueing.is_painted else self._issued[1])
            if self._freezes.spoiled_call is self.cueing.prompt:
                self.cueing.break_off()  # before its length can finish the run
            self.cueing.advance(self._loop.time)
            if self._practice and self._practice.is_over(self.cueing.prompt):
                self.cueing.conclude()
            self._follow_cueing()
            if self.cueing.finished:
                self._finished = True
                self.stop_run()
        if self.recorder and self.recorder.file.failed:
            self.stop_run()
        if self.recorder and self._end:
            moment, deadline = self._end
            if (
                self._amplifier.stamp_of(self._loop.time) >= moment
                or self._amplifier.clock() > deadline
            ):
                self._close(self.recorder)

    def painted(self, serial: int, stamp: float) -> None:
        """A screen has shown the prompt. Training counts from this stamp."""
        cueing = self.cueing
        if cueing and cueing.painted(serial, max(0.0, self._amplifier.time_at(stamp))):
            late = self._issued[0] == serial and stamp - self._issued[1] > LATE_SECONDS
            self._record_prompt(cueing.prompt.task, serial, stamp, late)
            self._freezes.begin(cueing.prompt, self._amplifier.time_at(stamp))
            if self._practice:
                self._practice.painted(cueing.prompt, self._amplifier.time_at(stamp))

    def hear_window(self, moment: float) -> None:
        if self.cueing:
            self._freezes.hear_window(moment)

    def pause(self, paused: bool) -> None:
        if self.cueing and not self._held:
            self.cueing.pause() if paused else self.cueing.resume()
            self._follow_cueing()

    def hold(self, signal_missing: bool) -> None:
        """Pause the protocol while there is no signal, unless the operator has paused it."""
        if self.cueing and signal_missing and not self.cueing.paused:
            self.cueing.pause()
            self._held = True
        elif self.cueing and self._held and not signal_missing:
            self.cueing.resume()
            self._held = False
        self._follow_cueing()

    def call(self, number: int) -> None:
        if self.cueing and number < len(self.cueing.protocol.tasks):
            self.cueing.call(self.cueing.protocol.tasks[number])

    def discard(self) -> None:
        if self.recorder and self.cueing and (prompt := self.cueing.discard()):
            self._freezes.forget(prompt)
            self._forget(prompt)
            self._follow_cueing()
            self.recorder.log("discard", self._loop.sample_count, serial=prompt.serial)
            self._loop.cues.mark(Event(self._loop.time, 0.0, f"discarded: {prompt.task}"))

    def note(self, text: str) -> None:
        if self.recorder:
            self.recorder.log("note", self._loop.sample_count, text=text)
            self._loop.cues.mark(Event(self._loop.time, 0.0, text))

    def marker(self, name: str, stamp: float) -> None:
        """A marker of another program. It is a cue if the model knows it as one."""
        loop = self._loop
        event = Event(self._amplifier.time_at(stamp), 0.0, name)
        if event.onset < 0:
            return
        loop.cues.mark(event)
        if (
            loop.model
            and not self.cueing
            and (task := (mapping := loop.model.mapping(self.events)).task_of(event))
        ):
            loop.cues.cue(task, event.onset, mapping.length_of(event))
        if self.recorder:
            self._cued = True
            self.recorder.log("marker", event.onset * loop.signal.rate, name=name)

    def view(self) -> RunView | None:
        if self.recorder is None:
            return None
        file, cueing = self.recorder.file, self.cueing.view() if self.cueing else None
        return RunView(file.path, file.size, cueing, self._late_cues, self._end is not None)

    def _prepare_feedback(self, cued: bool) -> None:
        loop, host = self._loop, self._loop.feedback
        if cued and host.active and not host.active.suits_cues:
            loop.apply(SetFeedback(DEFAULT_FEEDBACK))
        for name in list(host.all):
            settings = host.call(lambda each: each.settings_for_new_run(), name) or {}
            for setting, value in settings.items():
                loop.apply(Tune(name, setting, value))

    def _follow_cueing(self) -> None:
        if self.cueing and self.cueing.prompt.serial != self._issued[0]:
            self._issued = (self.cueing.prompt.serial, self._amplifier.clock())
            if self._practice:
                self._practice.issued(self.cueing.prompt)

    def _forget(self, prompt: Prompt) -> None:
        """Its trial is neither learned nor scored."""
        self.teacher.drop(prompt.task)
        if self._practice:
            self._practice.discard(prompt)

    def _record_prompt(self, task: str | None, serial: int, stamp: float, late: bool) -> None:
        assert self.recorder
        time = max(0.0, self._amplifier.time_at(stamp))
        self._drop_if_stretched(time)
        self._late_cues += late and task is not None
        baseline = bool(task and self.cueing and self.cueing.protocol.baseline)
        details = {"task": task, "serial": serial, "late": late} | (
            {"baseline": True} if baseline else {}
        )
        self.recorder.log("prompt", time * self._loop.signal.rate, **details)
        self.recorder.cue(task or NO_TASK, stamp)
        if task and baseline:
            self._loop.cues.mark(Event(time, 0.0, task))
        else:
            self._cued |= task is not None
            self._loop.cues.cue(task, time)
        if task and self.cueing and self._loop.signal.simulated:
            # It cannot see the goal on the screen, and would take any state for a task.
            task = None if baseline else self.cueing.prompt.thought
        self._amplifier.cued(task, stamp)

    def _drop_if_stretched(self, time: float) -> None:
        """Nobody holds a task while the screen hangs, so what was on it is no trial."""
        if self.recorder and self.cueing and (stretched := self._freezes.end(time)):
            prompt, seconds = stretched
            self.cueing.drop(prompt)
            self._forget(prompt)
            sample = self._loop.sample_count
            self.recorder.log("discard", sample, serial=prompt.serial, reason=STRETCHED)
            self._loop.cues.mark(Event(time, 0.0, f"{STRETCHED}: {prompt.task}"))
            what = (
                f"during a trial of '{prompt.task}'. It is left out, so call the task again"
                if math.isinf(prompt.seconds)
                else f"and a trial of '{prompt.task}' lasted {seconds:.0f} s instead of "
                f"{prompt.seconds:.0f}. It is left out"
            )
            text = f"bcigui froze {what}. If that recurs, close other programs."
            self._tell(Problem(text))

    def _close(self, recorder: Recorder) -> None:
        self.teacher.finish()
        self.recorder, self._end = None, None
        recorder.close(self._loop.sample_count)
        if practice := self._practice:
            self._practice = None
            practice.hand_back()
        self._tell(
            RunEnded(
                recorder.file.path,
                self._loop.time,
                self._cued,
                recorder.file.complete,
                self._finished,
            )
        )
