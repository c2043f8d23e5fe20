"""The decoding of one signal, through its gaps and changes of model or setting."""

from collections.abc import Sequence
from dataclasses import replace

from bcigui.common.arrays import Floats
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.learning import WAIT_SECONDS, Lesson, centred, taught
from bcigui.decoders.model import Model
from bcigui.decoders.model_run import ModelRun
from bcigui.decoders.recentred.evidence import RecentredRun
from bcigui.decoders.sessions import cues_at
from bcigui.features.frames import Frames
from bcigui.recordings.recording import Signal
from bcigui.recordings.trials import Trial


class Decoding:
    """Whatever is changed holds from the next sample on."""

    def __init__(self, signal: Signal) -> None:
        self._signal = signal
        self._run: ModelRun | None = None
        self.sample_count = 0
        self.model: Model | None = None
        self.bad_channels: tuple[str, ...] = ()
        self.caution = 0.0
        self.learning = False
        self.taught: Model | None = None
        """The model as it is after the trials that it has met."""
        self._lessons: tuple[Lesson, ...] = ()

    @property
    def frames(self) -> Frames | None:
        """Those that the last push completed."""
        return self._run.frames if self._run else None

    @property
    def following(self) -> RecentredRun | None:
        """Of a model that can learn."""
        return self._run.following if self._run else None

    @property
    def lessons(self) -> int:
        """How many trials it has learned since the model was set."""
        return sum(each.features is not None for each in self._lessons)

    def as_it_stands(self) -> Model | None:
        """The model with all that it has learned, and with the signal's present centre."""
        following = self.following
        return centred(self.taught, following.centre) if self.taught and following else self.taught

    def set_model(self, model: Model | None) -> None:
        """The model starts from reset state."""
        self._start(model)
        self.model = self.taught = model
        self._lessons = ()

    def set_learning(self, learning: bool) -> None:
        self.learning = learning
        if following := self.following:
            following.remembers = learning

    def meet(self, trial: Trial, recent: Decoded) -> None:
        """A trial that is over. While learning is on it is learned, unless its signal was bad."""
        run, model, following = self._run, self.taught, self.following
        if not (run and model and following and trial.task in model.tasks):
            return
        decided = recent.decisions()
        decided = decided[cues_at(decided.time, [trial], model.tasks, model.skip).counts]
        if len(decided) == 0:
            return
        sound = self.learning and run.sound_since <= trial.start
        last = min(decided.time[-1], self.sample_count / self._signal.rate - WAIT_SECONDS + 1e-6)
        features = following.features_between(decided.time[0], last) if sound else None
        task, beliefs = model.tasks.index(trial.task), decided.belief[decided.valid]
        lesson = Lesson(task, trial.start, decided.label, beliefs, features, self._signal.simulated)
        self._adopt(taught(model, [lesson]), (*self._lessons, lesson))

    def undo(self, start: float | None = None) -> None:
        """Unlearn the trial that began then, or the last. Its score stays, lest Undo flatter."""
        lessons = list(self._lessons)
        learned = [
            number
            for number, each in enumerate(lessons)
            if each.features is not None and start in (None, each.start)
        ]
        if self.model and learned:
            lessons[learned[-1]] = replace(lessons[learned[-1]], features=None)
            self._adopt(taught(self.model, lessons), tuple(lessons))

    def set_caution(self, caution: float) -> None:
        if self._run:
            self._run.set_caution(caution)
        self.caution = caution

    def set_bad_channels(self, names: Sequence[str]) -> None:
        self.bad_channels = tuple(names)
        if self._run:
            self._run.set_bad_channels(names)

    def push(self, samples: Floats, after_gap: bool = False) -> Decoded | None:
        """None without a model."""
        if after_gap and (earlier := self._run):
            self._start(self.taught)
            self._run.take_over(earlier)
        self.sample_count += len(samples)
        return self._run.push(samples) if self._run else None

    def _start(self, model: Model | None) -> None:
        self._run = model.start(self._signal, self.sample_count) if model else None
        self.set_bad_channels(self.bad_channels)
        self.set_caution(self.caution)
        self.set_learning(self.learning)

    def _adopt(self, model: Model, lessons: tuple[Lesson, ...]) -> None:
        assert self._run
        self._run.adopt(model)
        self.taught, self._lessons = model, lessons
