"""The loop: chunks go to the decoder, and decisions to the feedback."""

from collections import deque
from copy import deepcopy
from dataclasses import replace
from typing import Any

from bcigui.decoders.decoder import Decoded
from bcigui.decoders.decoding import Decoding
from bcigui.decoders.model import Model
from bcigui.decoders.recentred.first_look import FirstLook
from bcigui.features.frames import Frames
from bcigui.loop.changes import (
    CarryCentre,
    Change,
    Halt,
    HandOver,
    Hold,
    Interrupt,
    MarkBad,
    PressKey,
    Recentre,
    Release,
    SetCaution,
    SetFeedback,
    SetLearning,
    SetModel,
    SetSecondModel,
    TrialOver,
    Tune,
    Undo,
)
from bcigui.loop.cue_track import CueTrack
from bcigui.loop.decision import Decision, decisions_in
from bcigui.loop.feedback import DEFAULT_FEEDBACK, FEEDBACK
from bcigui.loop.feedback_host import FeedbackHost
from bcigui.loop.recent import Recent
from bcigui.loop.signal_alarm import AlarmKeeper
from bcigui.recordings.recording import PATTERN_RATE, Signal
from bcigui.recordings.trials import Trial
from bcigui.sources.chunk import Chunk

LoopState = dict[str, Any]
_SURROUNDINGS = ("signal", "cues", "listeners")


class Listener:
    """Hears what happens in a loop. The recorder, the outputs and the display are listeners."""

    def restarted(self) -> None:
        """The loop is at another sample than it was, so what it showed no longer holds."""

    def changed(self, change: Change) -> None:
        """It has been carried out."""

    def decided(self, decisions: list[Decision]) -> None:
        """At once, before the feedback has them."""

    def stepped(self) -> None:
        """The feedback has moved on by a sixteenth of a second."""

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        """The chunk has been through. `decoded` holds the patterns that it completed."""

    def noted(self, time: float, entry: str, details: dict[str, Any]) -> None:
        """The feedback has a result for the log."""


class Loop:
    """All time in here is the sample clock, so the size and pace of the chunks do not matter.

    Only `apply` and `feed` change what it decides or shows.
    """

    def __init__(self, signal: Signal, with_feedback: bool = True) -> None:
        self.signal = signal
        self.cues = CueTrack()
        """For the display and the running score. No decoder or feedback sees them."""
        self.listeners: list[Listener] = []
        self._with_feedback = with_feedback
        self._reset()

    def _reset(self) -> None:
        self.recent, self._alarm = Recent(), AlarmKeeper()
        self.feedback = FeedbackHost()
        self._decoding, self._second = Decoding(self.signal), Decoding(self.signal)
        self._asides = deque[Decision]()  # the second model's
        self._steps = 0
        if self._with_feedback:
            for name in FEEDBACK.built_in:
                self.feedback.add(name)
            self.feedback.choose(DEFAULT_FEEDBACK)
        at_first = (
            SetModel(None),
            MarkBad(()),
            SetCaution(0.0),
            SetFeedback(self.feedback.chosen),
            SetSecondModel(None),
            Release(),
            Hold(""),
            HandOver(False),
            PressKey(None),
            SetLearning(False),
        )
        self._standing: dict[str, Change] = {change.setting: change for change in at_first}

    @property
    def sample_count(self) -> int:
        return self._decoding.sample_count

    @property
    def time(self) -> float:
        return self.sample_count / self.signal.rate

    @property
    def model(self) -> Model | None:
        return self._decoding.model

    @property
    def taught(self) -> Model | None:
        """The model after the trials that it has met. It is another object after each."""
        return self._decoding.taught

    def model_as_it_stands(self) -> Model | None:
        """To be saved: `taught`, starting from the signal's present centre."""
        return self._decoding.as_it_stands()

    @property
    def first_look(self) -> FirstLook | None:
        """For a model that brings the centre of its own signal."""
        following = self._decoding.following
        return following.first_look if following else None

    @property
    def learning(self) -> bool:
        return self._decoding.learning

    @property
    def lessons(self) -> int:
        """How many trials `Undo` can still take back."""
        return self._decoding.lessons

    @property
    def second_model(self) -> Model | None:
        return self._second.model

    @property
    def bad_channels(self) -> tuple[str, ...]:
        return self._decoding.bad_channels

    @property
    def caution(self) -> float:
        return self._decoding.caution

    @property
    def stopped(self) -> bool:
        return isinstance(self._standing[Halt.setting], Halt)

    @property
    def held(self) -> str:
        """The reason of the `Hold` that stands, or ''."""
        hold = self._standing[Hold.setting]
        return hold.reason if isinstance(hold, Hold) else ""

    @property
    def signal_alarm(self) -> str:
        """Why the last decision could not be made on this signal, or ''."""
        return self._alarm.text

    @property
    def frames(self) -> Frames | None:
        """Those that the last chunk completed."""
        return self._decoding.frames

    def apply(self, change: Change) -> None:
        """Carry out a change, and tell the listeners. One that raises has changed nothing."""
        match change:
            case SetSecondModel(model):
                self._second.sample_count = self.sample_count  # an error may have left it behind
                self._second.set_model(model)
                self._asides.clear()
                self.feedback.use(self.model, model)
            case SetModel(model):
                self._decoding.set_model(model)
                self.recent, self._alarm = Recent(), AlarmKeeper()
                self.feedback.use(model, self._second.model)
            case MarkBad(names):
                self._decoding.set_bad_channels(names)
                self._second.set_bad_channels(names)
            case SetCaution(caution):
                self._decoding.set_caution(caution)
            case SetLearning(on):
                self._decoding.set_learning(on)
            case TrialOver(task, start, stop) if self.recent.decoded:
                self._decoding.meet(Trial(task, start, stop), self.recent.decoded)
            case Undo(start):
                self._decoding.undo(start)
            case Recentre():
                for following in filter(None, (self._decoding.following, self._second.following)):
                    following.recentre()
            case CarryCentre(centre) if self._decoding.following:
                self._decoding.following.carry_on(centre)
            case SetFeedback(name):
                self.feedback.choose(name)
            case Tune():
                self.feedback.tune(change)
            case HandOver(by_hand):
                self.feedback.give(by_hand=by_hand)
            case PressKey(key):
                self.feedback.give(key=key)
            case Halt() | Interrupt():
                self.feedback.call(lambda each: each.halt())
            case Hold(reason) if reason:
                self.feedback.call(lambda each: each.halt())
        if change.lasting:
            self._standing[change.setting] = change
        for listener in self.listeners:
            listener.changed(change)

    def restart(self) -> None:
        """Go back to sample 0, and apply all that holds now, as a replay of the log will."""
        if self.taught is not self.model:
            self._standing[SetModel.setting] = SetModel(self.taught)
        changes = [*self._standing.values(), *self.feedback.tunings()]
        if following := self._decoding.following:
            changes.append(CarryCentre(following.carried()))
        self.clear()
        for change in changes:
            self.apply(change)

    def clear(self) -> None:
        """Go back to sample 0, with no change applied."""
        self._reset()
        for listener in self.listeners:
            listener.restarted()

    def feed(self, chunk: Chunk) -> None:
        if chunk.after_gap:
            self.cues.mark_gap(self.time)
            self.feedback.call(lambda each: each.halt())
        decisions: list[Decision] = []
        decoded = self._decoding.push(chunk.samples, chunk.after_gap)
        if self.model and decoded:
            if decisions := self._alarm.mark(decisions_in(decoded, self.model.tasks), decoded):
                for listener in self.listeners:
                    listener.decided(decisions)
            self.recent.push(decoded, self.model, self.cues)
        second = self._second.push(chunk.samples, chunk.after_gap)
        if self._second.model and second:
            self._asides.extend(decisions_in(second, self._second.model.tasks))
        if self._with_feedback:
            self._move_feedback(decisions)
        for listener in self.listeners:
            listener.fed(chunk, decoded)

    def saved(self) -> LoopState:
        """A copy of its state, from which it can go on later."""
        return deepcopy({key: item for key, item in vars(self).items() if key not in _SURROUNDINGS})

    def restore(self, state: LoopState) -> None:
        vars(self).update(deepcopy(state))
        for listener in self.listeners:
            listener.restarted()

    def _move_feedback(self, decisions: list[Decision]) -> None:
        """Steps and decisions in the order of their times, however the chunks were cut."""
        for decision in decisions:
            while self._steps + 1 < decision.time * PATTERN_RATE:
                self._step()
            self._decide(replace(decision, second=self._aside_at(decision.time)))
        while self._steps + 1 <= self.time * PATTERN_RATE:
            self._step()
        self._aside_at(self.time - 1)  # or they would pile up while there is no first model
        if feedback := self.feedback.active:
            entries, feedback.entries = feedback.entries, []
            for time, kind, details in entries:
                for listener in self.listeners:
                    listener.noted(time, f"{self.feedback.chosen}_{kind}", details)

    def _decide(self, decision: Decision) -> None:
        if decision.alarm:  # the operator's keys need no signal
            self.feedback.call(lambda each: None if each.by_hand else each.halt())
        elif not (self.stopped or self.held):
            self.feedback.call(lambda each: each.decide(decision))

    def _step(self) -> None:
        self._steps += 1
        if not (self.stopped or self.held):
            self.feedback.call(lambda each: each.step(1 / PATTERN_RATE))
            for listener in self.listeners:
                listener.stepped()

    def _aside_at(self, time: float) -> Decision | None:
        """The second model's latest decision by then. Earlier ones are forgotten."""
        asides = self._asides
        while len(asides) > 1 and asides[1].time <= time:
            asides.popleft()
        return asides[0] if asides and asides[0].time <= time else None
