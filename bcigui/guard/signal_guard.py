"""Watches a model's inputs, causally, and says whether it may go on deciding."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.features.layout import FeatureLayout
from bcigui.features.quality import Quality
from bcigui.features.sliding import step_end
from bcigui.guard.comparing import Comparer
from bcigui.guard.faults import SOUND, Fault, Verdict
from bcigui.guard.glance import frequencies_at, glance_at, length_at
from bcigui.guard.norms import SignalNorms, middle

_FIRST_STEP, _STEPS_APART = 11, 4  # each glance comes just before a decision
_MEMORY = 9
_SHAPES = 5  # the rate is judged on their median
_TO_NAME, _TO_NAME_AT_ONCE, _TO_STAY = 7, 2, 3
_MOST_RATE_DOUBT = 40  # glances
_AT_ONCE = (Quality.FLAT, Quality.RAILED, Quality.WRONG_UNIT, Quality.ALIKE)
_TOO_MUCH = (Quality.NOISY, Quality.STRONG)
MOST_SHARE_LOST = 1 / 3
MOST_IMPORTANCE_LOST = 0.06
_MOST_LOST_OF_SITES = 0.1  # re-centring takes up what a stand-in changes for good

_Key = tuple[object, ...]


class SignalGuard:
    """A fault is named once it shows in 7 of the last 9 glances, and a plain one after 2."""

    def __init__(
        self, layout: FeatureLayout, norms: SignalNorms | None, spectra: Floats | None, rate: float
    ) -> None:
        self.verdict = SOUND
        self._layout, self._norms, self._rate = layout, norms, rate
        self._comparer = Comparer(layout, norms, spectra, len(frequencies_at(rate)))
        self._marked: tuple[str, ...] = ()
        self._recent: Floats = np.empty((0, len(layout.inputs)))
        self._seen, self._step = 0, _FIRST_STEP
        self._memory: list[dict[_Key, Fault]] = []
        self._rate_doubt = 0
        self._shapes: list[Floats] = []
        self._named: dict[_Key, Fault] = {}

    def mark_bad(self, names: Sequence[str]) -> None:
        """The operator's choice. These are not watched, and the model goes on if it can."""
        self._marked = tuple(names)

    def take_over(self, earlier: "SignalGuard") -> None:
        """After a gap. What was wrong before it still is, until it is seen to be mended."""
        self.verdict, self._named = earlier.verdict, earlier._named
        self._memory, self._shapes = earlier._memory, earlier._shapes
        self._rate_doubt = earlier._rate_doubt

    def push(self, inputs: Floats) -> Iterator[tuple[int, Verdict]]:
        """Each new verdict, with the number of these samples after which it holds."""
        samples, before = np.concatenate([self._recent, inputs]), self._seen
        length, offset = length_at(self._rate), before - len(self._recent)
        self._seen += len(inputs)
        self._recent = samples[-length:].copy()
        while (end := step_end(self._step, self._rate)) <= self._seen:
            self._step += _STEPS_APART
            verdict = self._judge(samples[max(0, end - offset - length) : end - offset])
            if verdict != self.verdict:
                self.verdict = verdict
                yield end - before, verdict

    def _judge(self, window: Floats) -> Verdict:
        glance = glance_at(window, self._rate)
        suspects, shape = self._comparer.compare(glance, self._marked)
        self._shapes = [] if shape is None else [*self._shapes[1 - _SHAPES :], shape]
        if len(self._shapes) == _SHAPES and self._comparer.rate_is_off(
            middle(np.transpose(self._shapes))
        ):
            suspects.append(Fault(Quality.WRONG_RATE))
            self._rate_doubt = min(self._rate_doubt + 1, _MOST_RATE_DOUBT)
        elif len(self._shapes) == _SHAPES:  # a signal that shows no shape clears no doubt
            self._rate_doubt = max(self._rate_doubt - 1, 0)
        self._memory = [*self._memory[1 - _MEMORY :], {_key(each): each for each in suspects}]
        counts = Counter(key for each in self._memory for key in each)
        self._named = {
            key: fault
            for key, fault in (self._memory[-1] | self._named).items()
            if self._holds(key, fault, counts[key]) and not set(fault.channels) & set(self._marked)
        }
        faults = _without_repeats(list(self._named.values()))
        if not faults and self._norms and self._marked and not self._can_go_on(faults):
            faults = tuple(Fault(Quality.MARKED, (name,)) for name in self._marked)
        return Verdict(faults, not self._can_go_on(faults)) if faults else SOUND

    def _holds(self, key: _Key, fault: Fault, count: int) -> bool:
        if key in self._named:
            if fault.cause == Quality.WRONG_RATE:  # its sign is faint, and it does not mend itself
                return self._rate_doubt > 0
            return count >= _TO_STAY or key in self._memory[-1]
        if fault.cause in _AT_ONCE:
            return sum(key in each for each in self._memory[-_TO_NAME_AT_ONCE:]) >= _TO_NAME_AT_ONCE
        # A fault that is there from the start need not wait for a full memory.
        return count >= min(
            4 if fault.cause == Quality.WRONG_RATE else _TO_NAME, max(4, len(self._memory))
        )

    def _can_go_on(self, faults: tuple[Fault, ...]) -> bool:
        layout = self._layout
        if not all(fault.channels for fault in faults):
            return False
        faulty = {name for fault in faults for name in fault.channels}
        lost = np.isin(layout.inputs, [*faulty, *self._marked])
        if lost.mean() > MOST_SHARE_LOST:
            return False
        if self._norms is None:  # nothing says how much it leans on a decoded channel
            return not faulty & {*layout.channels, *layout.decoded}
        most = _MOST_LOST_OF_SITES if layout.sites else MOST_IMPORTANCE_LOST
        return bool(self._norms.importance[lost].sum() <= most)


def _key(fault: Fault) -> _Key:
    """Noise and too much gain are told apart only roughly, so they count together."""
    cause = _TOO_MUCH if fault.cause in _TOO_MUCH else fault.cause
    return cause, fault.channels, fault.hertz


def _without_repeats(faults: list[Fault]) -> tuple[Fault, ...]:
    """One for each channel, the plainest first. One of the whole signal makes the rest moot."""
    faults.sort(key=lambda each: (bool(each.channels), list(Quality).index(each.cause)))
    kept: list[Fault] = []
    for fault in faults:
        named = {name for each in kept for name in each.channels}
        if not kept or (kept[0].channels and not set(fault.channels) <= named):
            kept.append(fault)
    return tuple(kept)
