"""A simulated subject, whose EEG depends on the mental task it intends.

A task suppresses the mu and beta rhythms over its part of the cortex (event-related
desynchronisation). This module decides where, when and how much; `simulated_head` makes the signal.
"""

import math
import re
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.recording import Signal
from bcigui.sources.simulated_head import SimulatedHead, generator_for, places

DEFAULT_CHANNELS = (
    *("Fp1", "Fp2"),
    *("F7", "F3", "Fz", "F4", "F8"),
    *("FC3", "FC1", "FCz", "FC2", "FC4"),
    *("T7", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "T8"),
    *("CP3", "CP1", "CPz", "CP2", "CP4"),
    *("P3", "Pz", "P4"),
    *("O1", "Oz", "O2"),
)

_REST = "rest"
# The first that matches wins, so "left fist" is one hand and "both fists" is two.
_FOCI = {
    "left": ("C4",),
    "right": ("C3",),
    "feet": ("Cz",),
    "fists": ("C3", "C4"),
    "word": ("F3", "P3"),
    "tongue": ("C5", "C6"),
}
_SYNONYMS = {"foot": "feet", "hands": "fists", "words": "word"}
# Dissatisfaction goes with any task. Its place is our invention, not a finding.
_MOOD = re.compile(r"(?:^|\s)(dis)?satisfied$")
_DISPLEASURE_FOCI = ("F3", "Fz", "F4")
_FOCUS_WIDTH = 0.45  # head radii
# The share of its amplitude that the focus keeps at skill 1. Other sources fill in on the scalp.
_FOCUS_REMAINDER = 0.04
_ONSET_SECONDS = 0.2
BEGINNER_SKILL = 0.07
"""About as good as most people are at first."""
_TRAINED_SKILL, _LEARNING_SECONDS = 0.3, 3600
_FORM = 0.2  # the skill's deviation from day to day, as a share
_MOST_BLOCKS = 32  # made at once, which bounds the memory that a long read needs


class SimulatedSubject:
    """An endless, seeded stream of simulated EEG.

    `seed` fixes the person and `session` only the noise, so a model trained on one session works
    on another. Any `day` but 0 moves the cap and changes the person's form. One who `improves`
    gains skill by `practise`. `task_skill` multiplies the skill for the tasks it names. The stream
    is the same however it is cut into reads: it is made in blocks of about 1/16 s, and a change of
    intention or skill counts from the next block.
    """

    def __init__(
        self,
        seed: int = 0,
        skill: float = 0.8,
        *,
        session: int = 0,
        rate: float = 256.0,
        channels: Sequence[str] = DEFAULT_CHANNELS,
        task_skill: Mapping[str, float] | None = None,
        mains_hz: float = 50.0,
        day: int = 0,
        improves: bool = False,
    ) -> None:
        _check_settings(seed, rate, channels, task_skill or {})
        self.channels = tuple(channels)
        self.rate = float(rate)
        self.skill = skill
        self._task_skill = {_task_key(task): value for task, value in (task_skill or {}).items()}
        self._head = SimulatedHead(seed, session, self.channels, self.rate, mains_hz, day)
        self._form = math.exp(generator_for(f"form {day}", seed).normal(0, _FORM)) if day else 1.0
        self._improves = improves
        self._unread: Floats = np.empty((0, len(self.channels)), np.float32)

        self._footprints: dict[str, Floats] = {_REST: np.zeros(len(self._head.patches))}
        self._suppression: Floats = np.zeros(len(self._head.patches))
        self._displeasure = _around(places(_DISPLEASURE_FOCI), self._head.patches)
        self._thought = (_REST, False)
        reaction_seconds = generator_for("reaction", seed).uniform(0.2, 0.35)
        self._reacting = deque([self._thought] * round(reaction_seconds / self._head.block_seconds))
        self._attention = generator_for(f"attention {session}", seed)
        self._lapse_left = 0.0

    @property
    def skill(self) -> float:
        """From 0, where the signal ignores the intention, to 1. It may change while running."""
        return self._skill

    @skill.setter
    def skill(self, value: float) -> None:
        if not 0 <= value <= 1:
            raise BciguiError(f"The simulated subject's skill must be from 0 to 1, not {value}.")
        self._skill = float(value)

    @property
    def signal(self) -> Signal:
        return Signal(self.channels, self.rate, simulated=True)

    def practise(self, seconds: float) -> None:
        """It has had feedback for so long."""
        if self._improves and self._skill < _TRAINED_SKILL:
            self._skill -= (_TRAINED_SKILL - self._skill) * math.expm1(-seconds / _LEARNING_SECONDS)

    def intend(self, task: str | None) -> None:
        """Take up a task after a reaction time, and keep to it. None or "rest" is rest.

        A last word "dissatisfied", as in "left dissatisfied", adds a frontal signal to the task.
        "satisfied" adds nothing.
        """
        mood = _MOOD.search(task or "")
        key = _task_key(_MOOD.sub("", task or ""))
        if key not in self._footprints:
            self._footprints[key] = _footprint(key, self._head.patches)
        self._thought = (key, bool(mood and mood[1]))

    def read(self, count: int) -> Floats:
        """The next samples: (count, channels), float32 microvolts."""
        if count < 0:
            raise ValueError(f"count must not be negative, but is {count}")
        samples = np.empty((count, len(self.channels)), np.float32)
        filled = 0
        while filled < count:
            if len(self._unread) == 0:
                blocks = min(math.ceil((count - filled) / self._head.block_samples), _MOST_BLOCKS)
                suppression = np.array([self._next_suppression() for _ in range(blocks)])
                self._unread = self._head.next_blocks(suppression)
            part, self._unread = self._unread[: count - filled], self._unread[count - filled :]
            samples[filled : filled + len(part)] = part
            filled += len(part)
        return samples

    def _next_suppression(self) -> Floats:
        self._reacting.append(self._thought)
        task, displeased = self._reacting.popleft()
        if self._attention_lapses():
            task, displeased = _REST, False
        skill = min(1.0, self._skill * self._form * self._task_skill.get(task, 1.0))
        target = 1 - _FOCUS_REMAINDER ** (skill * self._footprints[task])
        if displeased:
            target = 1 - (1 - target) * _FOCUS_REMAINDER ** (self._skill * self._displeasure)
        approach = -math.expm1(-self._head.block_seconds / _ONSET_SECONDS)
        self._suppression = self._suppression + approach * (target - self._suppression)
        return self._suppression

    def _attention_lapses(self) -> bool:
        """Whether this block falls in a lapse, of which there are 0.3 to 4.3 a minute."""
        # Both are always drawn, so that changing the skill leaves later draws as they were.
        chance, length = self._attention.random(2)
        per_minute = 0.3 + 4 * (1 - self._skill)
        self._lapse_left -= self._head.block_seconds
        if self._lapse_left <= 0 and chance < per_minute / 60 * self._head.block_seconds:
            self._lapse_left = 1 + 2 * length
        return self._lapse_left > 0


def _task_key(task: str | None) -> str:
    """What all names of one task share: `Left hand`, `left_fist` and `imagineLeft` give `left`."""
    name = (task or "").strip()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = {_SYNONYMS.get(word, word) for word in re.findall(r"[^\W\d_]+", spaced.casefold())}
    return next((key for key in (*_FOCI, _REST) if key in words), name.casefold() or _REST)


def _footprint(key: str, patches: Floats) -> Floats:
    """How much a task involves each patch of cortex, from 0 to 1."""
    if key in _FOCI:
        foci = places(_FOCI[key])
    else:
        # Three patches rather than one, so that two made-up tasks rarely share a footprint.
        foci = generator_for(key).choice(patches, 3, replace=False)
    return _around(foci, patches)


def _around(foci: Floats, patches: Floats) -> Floats:
    distances = np.linalg.norm(patches[:, None] - foci[None], axis=-1).min(axis=1)
    return np.exp(-((distances / _FOCUS_WIDTH) ** 2))


def _check_settings(
    seed: int, rate: float, channels: Sequence[str], task_skill: Mapping[str, float]
) -> None:
    if seed < 0:
        raise BciguiError(f"The simulated subject's seed must be 0 or more, not {seed}.")
    if not 100 <= rate <= 16_000:
        raise BciguiError(
            f"The simulated subject's sampling rate must be from 100 to 16,000 Hz, not {rate:g}."
        )
    if len(channels) == 0:
        raise BciguiError("The simulated subject has no channels. Name at least one.")
    for task, value in task_skill.items():
        if not 0 <= value < math.inf:
            raise BciguiError(
                f"The simulated subject's skill factor for {task!r} must be 0 or more, not {value}."
            )
