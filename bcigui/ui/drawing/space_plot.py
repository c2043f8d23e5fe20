"""One canonical space: the training cloud, the class centres and the live trail."""

from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsItem

from bcigui.common.arrays import Floats
from bcigui.decoders.decoder import Decoded
from bcigui.evaluation.space_map import SpaceMap
from bcigui.ui.drawing.plots import Layer, Plot, pixels_of
from bcigui.ui.drawing.sprites import Sprites
from bcigui.ui.drawing.task_styles import UNKNOWN_STYLE, TaskStyle
from bcigui.ui.drawing.transition_marks import paint_transition
from bcigui.ui.theme import faded, theme

TRAIL_SECONDS = 3.0
DISAGREEMENT_OPACITY = 0.35
_HISTOGRAM_HEIGHT = 2.0
_LINES_OF_A_SHADE = 6


class SpacePlot(Plot):
    """The last three seconds of patterns, over those of training.

    With two tasks there is one axis: the cloud becomes histograms, and the trail rises.
    """

    def __init__(self, measured: bool) -> None:
        super().__init__()
        self._measured = measured
        self._map: SpaceMap | None = None
        self.trail: Decoded | None = None
        self._live = Layer(self._paint_live)

    def show_space(self, space_map: SpaceMap, styles: list[TaskStyle], live: bool) -> None:
        """Draws what stays still. With `live` the cloud is paler, so that the trail stands out."""
        self._map, self._styles, self.trail = space_map, styles, None
        self.clear()
        self.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        self._add_still(disagreement_item(space_map, 2 * TRAIL_SECONDS))
        names = [f"Axis {axis + 1} (SD)" for axis in space_map.axes]
        low, high = space_map.low, space_map.high
        self.setAspectLocked(len(names) == 2)
        if len(names) == 2:
            self._add_cloud(space_map, 0.22 if live else 0.5)
            self.label_axes(*names)
            self.getAxis("left").setTicks(None)
            self.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]), padding=0)
        else:
            self._add_histograms(space_map)
            self.label_axes(names[0], "Seconds ago")
            self.getAxis("left").setTicks(
                [[(ago, str(ago)) for ago in range(int(TRAIL_SECONDS) + 1)]]
            )
            heights = (-_HISTOGRAM_HEIGHT - 0.3, TRAIL_SECONDS + 0.2)
            self.setRange(xRange=(low[0], high[0]), yRange=heights, padding=0)
        self.addItem(self._live, ignoreBounds=True)

    def show_trail(self, decoded: Decoded | None, now: float) -> None:
        self._now = now
        self.trail = decoded and decoded[decoded.valid & (decoded.time > now - TRAIL_SECONDS)]
        self._live.update()

    def _add_still(self, item: QGraphicsItem) -> None:
        """Adds an item that Qt keeps as a picture, so that the trail does not repaint it."""
        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.addItem(item, ignoreBounds=True)

    def _add_cloud(self, space_map: SpaceMap, opacity: float) -> None:
        points, labels = space_map.space.cloud_[:, space_map.axes], space_map.space.cloud_labels_

        def paint(painter: QPainter, to_pixels: QTransform) -> None:
            sprites = Sprites(painter)
            painter.setOpacity(opacity)
            for task, style in enumerate(self._styles[:-1]):
                places = pixels_of(points[labels == task], to_pixels).tolist()
                sprites.draw_at(places, (style, 5), partial(style.paint, size=5))

        self._add_still(Layer(paint))

    def _add_histograms(self, space_map: SpaceMap) -> None:
        positions, densities = space_map.densities()
        floor = -_HISTOGRAM_HEIGHT - 0.3
        for density, style in zip(densities, self._styles, strict=False):
            heights = floor + _HISTOGRAM_HEIGHT * density
            fill = {"fillLevel": floor, "brush": faded(style.colour, 0.3)}
            self._add_still(
                pg.PlotCurveItem(positions, heights, pen=style.colour, antialias=True, **fill)
            )

    def _pixels(self, points: Floats, heights: Floats, to_pixels: QTransform) -> list[list[float]]:
        """Points beyond the plot are drawn at its edge, so that a drifted cloud still shows."""
        assert self._map
        shown = points[:, self._map.axes]
        if shown.shape[1] == 1:
            shown = np.column_stack([shown, heights])
        low, high = np.array(self.viewRange()).T
        return list(pixels_of(np.clip(shown, low, high), to_pixels).tolist())

    def _paint_live(self, painter: QPainter, to_pixels: QTransform) -> None:
        if self._map is None:
            return
        sprites, centres = Sprites(painter), self._map.space.dbda_.centres_
        places = self._pixels(centres, np.full(len(centres), -_HISTOGRAM_HEIGHT), to_pixels)
        for (x, y), style in zip(places, self._styles, strict=False):
            sprites.draw(x, y, (style, "centre"), partial(paint_centre, style=style, size=15))
        if not (trail := self.trail):
            return
        ages, labels, kinds = self._now - trail.time, trail.bi_label, trail.transition.tolist()
        places = self._pixels(
            trail.measured if self._measured else trail.intentional, ages, to_pixels
        )
        opacities = np.clip(1.05 - ages / TRAIL_SECONDS, 0, 1).tolist()
        painter.setPen(QPen(faded(theme().text, 0.55), 0))
        for start in range(0, len(places) - 1, _LINES_OF_A_SHADE):
            painter.setOpacity(opacities[start + 1])
            painter.drawPolyline(
                [QPointF(*at) for at in places[start : start + _LINES_OF_A_SHADE + 1]]
            )
        for (x, y), opacity, label, kind in zip(places, opacities, labels, kinds, strict=True):
            painter.setOpacity(opacity)
            style = self._styles[label]
            sprites.draw(x, y, (style, 7), partial(style.paint, size=7))
            if kind:
                sprites.draw(x, y, (kind, 7.5), partial(paint_transition, kind=kind, size=7.5))
        painter.setOpacity(1)
        painter.setPen(QPen(QColor(theme().text), 2))
        painter.setBrush(QColor(self._styles[labels[-1]].colour))
        painter.drawEllipse(QPointF(*places[-1]), 5, 5)


def paint_centre(
    painter: QPainter, at: QPointF, style: TaskStyle, size: float = 13, hollow: bool = False
) -> None:
    """A task's symbol with an outline. `hollow` is for a centre that is not that of training."""
    outline = QPen(QColor(theme().text), 1.3)
    outline.setCosmetic(True)
    painter.setPen(outline)
    (TaskStyle(theme().surface, style.shape) if hollow else style).paint(painter, at, size)


def disagreement_item(space_map: SpaceMap, height: float) -> pg.ImageItem:
    """`height` is how far it reaches up and down a space of one axis."""
    grey = faded(UNKNOWN_STYLE.colour, DISAGREEMENT_OPACITY)
    colours = np.array([(0, 0, 0, 0), grey.toTuple()], np.uint8)
    reach = space_map.reach
    height = reach if len(space_map.axes) == 2 else height
    image = pg.ImageItem(
        space_map.disagreement.astype(np.uint8), axisOrder="col-major", levels=(0, 1), lut=colours
    )
    image.setRect(QRectF(-reach, -height, 2 * reach, 2 * height))
    return image
