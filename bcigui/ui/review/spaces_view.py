"""Every pattern of the recording in the two canonical spaces."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from bcigui.common.arrays import Floats, Ints
from bcigui.evaluation.space_map import map_space
from bcigui.ui import glossary
from bcigui.ui.drawing.plots import Legend, LegendEntry, pixels_of, swatch, task_entries
from bcigui.ui.drawing.space_pair import offer_axes
from bcigui.ui.drawing.space_plot import DISAGREEMENT_OPACITY, disagreement_item, paint_centre
from bcigui.ui.drawing.task_styles import UNKNOWN_STYLE, TaskStyle, task_styles
from bcigui.ui.review.cloud import inside_polygon, paint_cloud
from bcigui.ui.review.desk import Desk
from bcigui.ui.review.linked_plot import LinkedPlot
from bcigui.ui.saving import offer_picture
from bcigui.ui.theme import faded, theme
from bcigui.ui.widgets import choice, column, label, row, select

_REACH_PIXELS = 14


class SpaceView(LinkedPlot):
    """All patterns in one canonical space, to pick or lasso.

    With two tasks there is one axis, and time goes up.
    """

    def __init__(self, desk: Desk, measured: bool) -> None:
        super().__init__(desk, "Measured space" if measured else "Intentional space")
        self._measured = measured

    def prepare(self, axes: list[int], labels: Ints) -> None:
        """`axes` are the one or two to show, and `labels` colour each pattern as a task."""
        review = self.desk.review
        self.reset()
        self._coloured_as, self._styles = labels, task_styles(review.model.tasks)
        space_map = map_space(review.model.decoder.analysis_.spaces, self._measured, axes)
        points = (review.decoded.measured if self._measured else review.decoded.intentional)[
            :, axes
        ]
        self._centres = space_map.space.dbda_.centres_[:, axes]
        sound, tasks = review.usable & ~review.spoiled, review.cues.task
        self._means = {
            task: points[sound & (tasks == task)].mean(axis=0)
            for task in set(tasks[sound].tolist())
        }
        low, high = space_map.low, space_map.high
        if review.decoded.valid.any():
            bulk = np.percentile(points[review.decoded.valid], [0.5, 99.5], axis=0)
            low, high = np.minimum(low, bulk[0]), np.maximum(high, bulk[1])
        names, duration = [f"Axis {axis + 1} (SD)" for axis in axes], review.recording.duration
        shade = disagreement_item(space_map, duration)
        if len(axes) == 1:
            points, names = np.column_stack([points, review.time]), [*names, "Time (s)"]
            low, high = np.append(low, 0), np.append(high, duration)
        self.addItem(shade, ignoreBounds=True)
        self.points, self._home = points, QRectF(QPointF(*low), QPointF(*high))
        self.label_axes(*names)
        self.show_all()

    def show_all(self) -> None:
        self.setRange(self._home, padding=0)

    def click(self, at: QPointF) -> None:
        distances = np.hypot(*(self._shown_pixels(self.to_pixels()) - (at.x(), at.y())).T)
        if (distances < _REACH_PIXELS).any():
            self.desk.show_channel("")
            self.desk.pick(int(np.nanargmin(distances)))

    def finish_stroke(self) -> None:
        corners = np.array([each.toTuple() for each in self.stroke])
        self.desk.select(inside_polygon(self._shown_pixels(self.to_pixels()), corners))

    def paint_layer(self, painter: QPainter, to_pixels: QTransform) -> None:
        desk, area = self.desk, to_pixels.mapRect(self.layer.boundingRect())
        pixels = self._shown_pixels(to_pixels)
        paint_cloud(painter, area, pixels, self._coloured_as, self._styles, desk.selection)

        def place(point: Floats, height: float) -> QPointF:
            at = to_pixels.map(QPointF(point[0], point[-1]))
            return at if len(point) == 2 else QPointF(at.x(), area.bottom() - height)

        for task, centre in enumerate(self._centres):
            if task in self._means:
                painter.setPen(QPen(QColor(theme().text), 1.5))
                painter.drawLine(place(centre, 10), place(self._means[task], 32))
                paint_centre(painter, place(self._means[task], 32), self._styles[task], hollow=True)
            paint_centre(painter, place(centre, 10), self._styles[task])
        if desk.row is not None and desk.review.decoded.valid[desk.row]:
            at = np.clip(self.points[desk.row], *np.array(self.viewRange()).T)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in ((theme().surface, 5), (theme().danger, 2.5)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawEllipse(to_pixels.map(QPointF(*at)), 8, 8)
        painter.setPen(QPen(QColor(theme().accent), 1.5, Qt.PenStyle.DashLine))
        painter.setBrush(faded(theme().accent, 0.1))
        painter.drawPolygon(QPolygonF(self.stroke))

    def _shown_pixels(self, to_pixels: QTransform) -> Floats:
        """(patterns, 2), with NaN for those that the filter hides."""
        pixels = pixels_of(self.points, to_pixels)
        pixels[~self.desk.shown] = np.nan
        return pixels


class SpacesView(QWidget):
    """The Spaces tab: both canonical spaces, with one choice of axes and colour."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.plots = (SpaceView(desk, measured=False), SpaceView(desk, measured=True))
        options = [("Colour: cue", "cue"), ("Colour: decision", "label"), ("Colour: Bi-DBDA", "bi")]
        self.colour = choice(options, tip="What the colour of a pattern tells")
        self.axes = choice([], tip="Which canonical axes to show")
        self.colour.activated.connect(self._map)
        self.axes.activated.connect(self._map)
        self._legend = Legend()
        halves = row()
        for plot, tip in zip(
            self.plots, (glossary.INTENTIONAL_SPACE, glossary.MEASURED_SPACE), strict=True
        ):
            half = column(label(plot.accessibleName(), "strong", tip=tip), spacing=0)
            half.addWidget(plot, 1)
            halves.addLayout(half, 1)
        layout = column(margin=4, spacing=0)
        layout.addLayout(halves, 1)
        layout.addWidget(self._legend)
        self.setLayout(layout)
        offer_picture(self, "Canonical spaces")

    def prepare(self) -> None:
        review = self._desk.review
        offer_axes(self.axes, review.model)
        select(self.colour, "cue" if review.trials else "label")
        self._map()

    def draw(self) -> None:
        for plot in self.plots:
            plot.layer.update()

    def _map(self) -> None:
        review, by = self._desk.review, self.colour.currentData()
        cued = np.where(review.cues.counts, review.cues.task, -1)
        labels = {"cue": cued, "label": review.label, "bi": review.decoded.bi_label}[by]
        for plot in self.plots:
            plot.prepare(self.axes.currentData(), labels)
        grey = TaskStyle(theme().muted, "diamond")
        self._legend.show_entries(
            [
                *task_entries(review.model.tasks, "", "not scored" if by == "cue" else "unknown"),
                LegendEntry("centre in training", partial(paint_centre, style=grey)),
                LegendEntry("centre here", partial(paint_centre, style=grey, hollow=True)),
                swatch(
                    "disagreement",
                    faded(UNKNOWN_STYLE.colour, DISAGREEMENT_OPACITY),
                    glossary.DISAGREEMENT,
                ),
            ]
        )
