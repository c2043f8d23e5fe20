"""How long ago a live stream's newest sample was measured, even while a backlog drains."""

import math

_SPELL_SECONDS = 0.5
_CATCHING_UP_SECONDS = 0.1


class Freshness:
    """Takes the older of two estimates, as either alone can be fooled.

    Stamps count once they have been seen to be on this computer's clock. But a sender may stamp
    old samples as it pushes them, so the count of samples is compared with the time passed too.
    """

    def __init__(self, rate: float) -> None:
        self.newest = -math.inf
        """When the newest sample was measured, on this computer's clock."""
        self._rate = rate
        self._count = 0
        self._stamps_hold = False
        # Each is when sample 0 was measured, going by the promptest chunk of some time.
        self._start = self._start_by_spell = self._start_by_last_spell = math.inf
        self._spell_ends = -math.inf

    def push(self, count: int, arrival: float, stamp: float | None, believable: bool) -> None:
        """`stamp` is the last sample's, or None from a sender whose clock steps back."""
        self._count += count
        start = arrival - self._count / self._rate
        if arrival >= self._spell_ends:
            self._end_spell(arrival)
        self._start_by_spell = min(self._start_by_spell, start)
        self._start = min(self._start, start)
        self.newest = self._start + self._count / self._rate
        self._stamps_hold |= believable
        if self._stamps_hold and stamp is not None:
            self.newest = min(self.newest, stamp)

    def _end_spell(self, now: float) -> None:
        """Samples that are owed, and are not being made up for, were lost and are not late."""
        latest, before = self._start_by_spell, self._start_by_last_spell
        if latest > before - _CATCHING_UP_SECONDS:
            self._start = min(latest, before)
        self._start_by_last_spell, self._start_by_spell = latest, math.inf
        self._spell_ends = now + _SPELL_SECONDS
