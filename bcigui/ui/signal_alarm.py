"""Tells the operator what the signal guard finds, and why decisions are unknown."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject

from bcigui.decoders.unknowns import present_trouble
from bcigui.ui.notice import Notice
from bcigui.ui.workbench import Workbench

_TOPIC = "signal"
_LINGER_SECONDS = 3.0  # of signal, so that a fault which comes and goes does not flicker


class SignalAlarm(QObject):
    """It follows the snapshot, so a replay tells what the run told."""

    def __init__(self, bench: Workbench, refit: Callable[[tuple[str, ...]], object]) -> None:
        super().__init__(bench)
        self._bench, self._refit = bench, refit
        self._seen: object = None
        self._text, self._last_held = "", 0.0
        bench.ticked.connect(self._follow)
        bench.notices_cleared.connect(self._forget)

    def _forget(self, topic: str) -> None:
        if topic in ("", _TOPIC):
            self._text = ""

    def _follow(self) -> None:
        snapshot = self._bench.snapshot
        if snapshot is None or snapshot.decoded is self._seen:
            return
        self._seen, verdict = snapshot.decoded, snapshot.verdict
        if text := present_trouble(snapshot.decoded):
            self._last_held = snapshot.time
        elif self._text and not 0 <= snapshot.time - self._last_held < _LINGER_SECONDS:
            self._bench.notices_cleared.emit(_TOPIC)
        if text and text != self._text:
            self._text, names = text, verdict.channels
            offer = f"Refit without {'them' if names[1:] else 'it'}"
            remedy = (offer, partial(self._refit, names)) if names else None
            tone = "danger" if verdict.withheld else "warning"
            self._bench.noticed.emit(Notice(text, tone, remedy, _TOPIC))
