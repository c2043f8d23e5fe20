"""The engine's side of what is shown: samples go to the ring, and all else into small reports."""

import pickle
from dataclasses import dataclass

from bcigui.common.arrays import Ints
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.experiment.engine.learning_watch import LearningWatch
from bcigui.experiment.engine.ring import READ_SECONDS, Ring
from bcigui.experiment.guard import Reason
from bcigui.experiment.messages import Message, Problem
from bcigui.experiment.rigs.rig import LinkView, Rig, Transport
from bcigui.experiment.runs.conductor import RunView
from bcigui.experiment.snapshot import LearningView
from bcigui.loop.changes import SetModel
from bcigui.loop.cue_track import GAP
from bcigui.loop.loop import Listener
from bcigui.loop.recent import LONGEST_SPAN, Recent
from bcigui.recordings.recording import Event
from bcigui.recordings.trials import Trial
from bcigui.sources.chunk import Chunk


@dataclass(frozen=True, eq=False)
class LoopReport:
    """The loop at one sample. Its model and patterns are given only as far as they are new."""

    sample_count: int
    restarted: bool
    gaps: set[int]
    """The first sample after each that lies in the ring."""
    new_model: SetModel | None
    new_taught: Model | None
    """What has come of the model, whenever that is another. Only the sender encodes it."""
    learning: LearningView
    patterns_anew: bool
    """Whether the patterns that were reported before no longer hold."""
    new_patterns: Decoded | None
    confusion: Ints | None
    events: list[Event]
    trials: list[Trial]
    cued_tasks: tuple[str, ...]
    feedback: str
    scenes: dict[str, bytes]
    """Each feedback's, pickled here, so that one that cannot be is found and named."""
    failures: dict[str, str]
    stopped: bool
    hold: Reason | None
    bad_channels: tuple[str, ...]
    caution: float


@dataclass(frozen=True, eq=False)
class Report:
    """What has happened since the report before."""

    loop: LoopReport | None
    """None during a seek, as the way there is not shown."""
    transport: Transport | None
    link: LinkView | None
    run: RunView | None
    messages: list[Message]


class Reporter(Listener):
    """Every report that it makes must reach the mirror, in order."""

    def __init__(self, rig: Rig, ring: Ring) -> None:
        self._rig, self._ring = rig, ring
        self._watch = LearningWatch(rig)
        self._reported_taught: Model | None = None
        self._reported_model: SetModel | None = None
        self._recent: Recent | None = None
        self._last_pattern = -1.0
        self._told: set[str] = set()
        self.restarted()
        rig.loop.listeners.append(self)

    def restarted(self) -> None:
        self._missing_before: int | None = self._rig.loop.sample_count

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        self._ring.write(self._rig.loop.sample_count, chunk.samples)

    def report(self) -> Report:
        rig, transport = self._rig, self._rig.transport()
        hidden = transport and transport.seeking and self._reported_model
        loop = None if hidden else self._describe_loop()
        messages = [rig.messages.get() for _ in range(rig.messages.qsize())]
        failures = set(rig.loop.feedback.failures.values())
        messages += map(Problem, sorted(failures - self._told))
        self._told |= failures
        run = rig.conductor.view() if rig.conductor else None
        return Report(loop, transport, rig.link(), run, messages)

    def _describe_loop(self) -> LoopReport:
        loop, host = self._rig.loop, self._rig.loop.feedback
        restarted, anew = self._missing_before is not None, loop.recent is not self._recent
        self._fill_ring()
        marks = loop.cues.events_between(loop.time - READ_SECONDS, loop.time)
        scenes = {
            name: host.call(lambda each: pickle.dumps(each.scene()), name) for name in [*host.all]
        }
        return LoopReport(
            sample_count=loop.sample_count,
            restarted=restarted,
            gaps={round(each.onset * loop.signal.rate) for each in marks if each.name == GAP},
            new_model=self._new_model(),
            new_taught=self._new_taught(),
            learning=self._watch.view(),
            patterns_anew=anew,
            new_patterns=self._new_patterns(),
            confusion=loop.recent.confusion,
            events=loop.cues.events_between(loop.time - LONGEST_SPAN, loop.time),
            trials=loop.cues.trials_between(loop.time - LONGEST_SPAN, loop.time),
            cued_tasks=loop.cues.tasks,
            feedback=host.chosen,
            scenes={name: scene for name, scene in scenes.items() if scene},
            failures=dict(host.failures),
            stopped=loop.stopped,
            hold=self._rig.hold(),
            bad_channels=loop.bad_channels,
            caution=loop.caution,
        )

    def _fill_ring(self) -> None:
        """With what lies before a saved state, and so was not fed."""
        loop, stop, self._missing_before = self._rig.loop, self._missing_before, None
        start = max(0, loop.sample_count - int(READ_SECONDS * loop.signal.rate))
        if stop is not None and start < stop:
            self._ring.write(stop, self._rig.earlier_samples(start, stop))

    def _new_model(self) -> SetModel | None:
        chosen, before = self._watch.chosen(), self._reported_model
        if before and before.model is chosen.model:
            return None
        self._reported_model, self._reported_taught = chosen, chosen.model
        return chosen

    def _new_taught(self) -> Model | None:
        loop = self._rig.loop
        if loop.taught is self._reported_taught:
            return None
        self._reported_taught = loop.taught
        return loop.model_as_it_stands()

    def _new_patterns(self) -> Decoded | None:
        recent = self._rig.loop.recent
        if recent is not self._recent:
            self._recent, self._last_pattern = recent, -1.0
        if not recent.decoded or recent.decoded.time[-1] <= self._last_pattern:
            return None
        first = int(recent.decoded.time.searchsorted(self._last_pattern, "right"))
        self._last_pattern = float(recent.decoded.time[-1])
        return recent.decoded[first:]
