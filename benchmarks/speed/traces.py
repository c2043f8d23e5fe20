"""One frame of 64 scrolling traces, painted in software."""

from collections.abc import Iterator

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QScrollBar, QWidget

from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.sources.chunk import Chunk
from bcigui.ui.panels.trace_view import TraceView
from benchmarks.speed import qt
from benchmarks.speed.caps import subject
from benchmarks.speed.timing import Row, faster, medians
from benchmarks.speed.watching import watching

_CHANNELS, _RATE, _SECONDS, _SCALE = 64, 512, 10, 100
_A_FRAME = 17  # samples, at 30 frames a second
_FRAMES = 60


def measure() -> Iterator[Row]:
    qt.application()
    rig = SimulatedRig(subject())
    shown = watching(rig)
    random, snapshots = np.random.default_rng(0), []
    for count in (_SECONDS * _RATE, *[_A_FRAME] * _FRAMES):
        rig.loop.feed(Chunk(random.normal(0, 40, (count, _CHANNELS))))
        snapshots.append(shown())

    scroll, peer = QScrollBar(), pg.PlotWidget()
    view = TraceView(scroll)
    font = view.font()
    font.setPixelSize(12)  # so that all 64 rows fit
    view.setFont(font)
    curves = [pg.PlotCurveItem(skipFiniteCheck=True) for _ in range(_CHANNELS)]
    for curve in curves:
        peer.addItem(curve)
    peer.setRange(xRange=(0, _SECONDS), yRange=(-_SCALE, _CHANNELS * _SCALE), padding=0)
    for widget in (view, peer):
        widget.setFixedSize(1400, 900)
    ours, theirs, times = iter(snapshots), iter(snapshots), np.arange(_SECONDS * _RATE) / _RATE

    def own_frame() -> None:
        view.show_snapshot(next(ours), list(range(_CHANNELS)), _SECONDS, _SCALE)
        _paint(view)

    def peer_frame() -> None:
        for number, trace in enumerate(next(theirs).traces[-len(times) :].T):
            curves[number].setData(times, trace + number * _SCALE, skipFiniteCheck=True)
        _paint(peer)

    own, other = medians(own_frame, peer_frame, repeats=_FRAMES)
    if scroll.maximum():
        raise RuntimeError("not all traces were drawn")
    work = "A frame of 64 traces × 10 s at 512 Hz, 1400×900"
    yield faster(work, own, other, "one pyqtgraph curve a channel", 5)


def _paint(widget: QWidget) -> None:
    """Into a pixmap, so that a small screen spares neither any work."""
    widget.grab()
