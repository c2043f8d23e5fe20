"""The last half minute: cue, Bi-DBDA label, final label, and the transition index."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from bcigui.common.arrays import runs
from bcigui.evaluation.wording import percent
from bcigui.experiment.snapshot import Snapshot
from bcigui.loop.recent import LONGEST_SPAN
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.scoring.metrics import outcome_shares
from bcigui.ui import glossary
from bcigui.ui.drawing.plots import Layer, Legend, Plot, pixels_of, swatch, task_entries
from bcigui.ui.drawing.sprites import Sprites
from bcigui.ui.drawing.task_styles import UNKNOWN_STYLE, TaskStyle, task_styles
from bcigui.ui.drawing.transition_marks import paint_transition
from bcigui.ui.panel import NO_SOURCE, Panel
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import ShortLabel, column, set_tip
from bcigui.ui.workbench import Workbench

# Heights on the plot's y axis. The index is drawn in decades around its threshold.
_CUE, _BI_DBDA, _FINAL, _MARKS, _THRESHOLD = 5.6, 4.6, 3.6, 2.7, 1.1
_LANE_HEIGHT = 0.8
_HEIGHT_OF_A_DECADE = 0.8


class TimelinePanel(Panel):
    """Scrolling lanes in which decisions can be compared with cues, under the score so far."""

    title = "Timeline"
    takes_turns = True

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self.plot = Plot("Time from now (s)")
        self.plot.setRange(xRange=(-LONGEST_SPAN, 0), yRange=(0, _CUE + 0.5), padding=0)
        self.plot.getAxis("left").setStyle(hideOverlappingLabels=False)
        self.plot.setMinimumHeight(9 * self.fontMetrics().height())  # or the lanes' names overlap
        self.index_curve = pg.PlotCurveItem(antialias=True)
        self._layer = Layer(self._paint)
        for item in (self.index_curve, self._layer):
            self.plot.addItem(item, ignoreBounds=True)
        set_tip(self.plot, f"Bi-DBDA: {glossary.BI_DBDA}\n\nIndex: {glossary.TRANSITION_INDEX}")
        self.score = ShortLabel()
        self._legend = Legend()
        self._snapshot: Snapshot | None = None
        layout = column(self.score, margin=4, spacing=0)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self._legend)
        self.set_content(layout, picture=True)

    def missing(self) -> str | None:
        return None if self.bench.snapshot else NO_SOURCE

    def progress_mark(self) -> object:
        snapshot = self.bench.snapshot
        return snapshot and (snapshot.revision, int(snapshot.time * PATTERN_RATE))

    def prepare(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        self.plot.restyle()
        self.index_curve.setPen(faded(theme().muted, 0.9))
        self._styles = task_styles(snapshot.tasks)
        lanes = {_CUE: "Cue", _BI_DBDA: "Bi-DBDA", _FINAL: "Final", _MARKS: "Transitions"}
        self.plot.getAxis("left").setTicks([[*lanes.items(), (_THRESHOLD, "Index (log)")]])
        entries = task_entries(snapshot.tasks[:12], glossary.UNKNOWN)
        if snapshot.model:
            text = f"threshold {snapshot.model.decoder.threshold:.2g}"
            entries.append(swatch(text, QColor(theme().accent), glossary.TRANSITION_INDEX, 2))
        self._legend.show_entries(entries)

    def draw(self) -> None:
        snapshot = self._snapshot = self.bench.snapshot
        assert snapshot
        self.score.setText(self._score_text(snapshot))
        if snapshot.model and (decoded := snapshot.decoded):
            ratio = (decoded.index + 1e-12) / (snapshot.model.decoder.threshold + 1e-12)
            heights = _THRESHOLD + _HEIGHT_OF_A_DECADE * np.clip(np.log10(ratio), -1.3, 1.4)
            joined = "all" if decoded.valid.all() else "finite"
            self.index_curve.setData(decoded.time - snapshot.time, heights, connect=joined)
        else:
            self.index_curve.clear()
        self._layer.update()

    def _score_text(self, snapshot: Snapshot) -> str:
        if snapshot.model is None:
            return "No decisions: there is no model that fits. See the Train step."
        if snapshot.confusion is None:
            return "No cued decisions to score yet."
        right, wrong, unknown = map(percent, outcome_shares(snapshot.confusion))
        return f"So far, against the cues: {right} correct, {wrong} wrong, {unknown} unknown"

    def _paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        if (snapshot := self._snapshot) is None:
            return

        sprites = Sprites(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

        def bar(lane: float, start: float, stop: float, style: TaskStyle) -> None:
            start = max(start - snapshot.time, -LONGEST_SPAN)
            width = min(stop - snapshot.time, 0) - start
            if width > 0:
                place = to_pixels.mapRect(
                    QRectF(start, lane - _LANE_HEIGHT / 2, width, _LANE_HEIGHT)
                )
                painter.fillRect(place, faded(style.colour, 0.45 if style is UNKNOWN_STYLE else 1))
                if place.width() > 16 and style is not UNKNOWN_STYLE:
                    white, size = TaskStyle("#ffffff", style.shape), min(8, int(place.height()) - 3)
                    at = place.center()
                    sprites.draw(at.x(), at.y(), (white, size), partial(white.paint, size=size))

        styles = dict(zip(snapshot.tasks, self._styles, strict=False))
        for trial in snapshot.trials:
            bar(_CUE, trial.start, trial.stop, styles.get(trial.task, UNKNOWN_STYLE))
        if not (decoded := snapshot.decoded):
            return
        decisions = decoded.decisions()
        rate = snapshot.model.decisions_per_second if snapshot.model else 1
        for lane, times, labels, step in (
            (_BI_DBDA, decoded.time, decoded.bi_label, 1 / PATTERN_RATE),
            (_FINAL, decisions.time, decisions.label, 1 / rate),
        ):
            # A pause in the decisions, as after a gap, breaks a bar.
            pauses = np.cumsum(np.diff(times, prepend=0) > 1.5 * step)
            for start, stop in runs(labels + 100 * pauses):
                bar(lane, times[start], times[stop - 1] + step, self._styles[labels[start]])
        rows = np.flatnonzero(decoded.transition)
        points = np.column_stack([decoded.time[rows] - snapshot.time, np.full(len(rows), _MARKS)])
        for (x, y), kind in zip(
            pixels_of(points, to_pixels).tolist(), decoded.transition[rows].tolist(), strict=True
        ):
            sprites.draw(x, y, (kind, 3.2), partial(paint_transition, kind=kind, size=3.2))
        painter.setPen(QPen(QColor(theme().accent), 1.5, Qt.PenStyle.SolidLine))
        painter.drawLine(to_pixels.map(QLineF(-LONGEST_SPAN, _THRESHOLD, 0, _THRESHOLD)))
