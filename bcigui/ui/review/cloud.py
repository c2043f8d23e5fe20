"""Tens of thousands of symbols as one image. Qt would draw them one by one."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.ui.drawing.task_styles import TaskStyle
from bcigui.ui.theme import faded

_SIZES = ((2500, 7), (8000, 5), (20000, 3))  # up to so many points, so many pixels
_SMALLEST = 2
_MOST_AS_VECTORS = 20_000
_OPACITY, _DIMMED = 0.8, 0.13


def inside_polygon(points: Floats, corners: Floats) -> Bools:
    """By the even-odd rule."""
    boxed = ((points >= corners.min(axis=0)) & (points <= corners.max(axis=0))).all(axis=1)
    x, y = points[boxed].T
    order = np.argsort(y)
    x, y, odd = x[order], y[order], np.zeros(len(x), dtype=bool)
    for (x1, y1), (x2, y2) in zip(
        corners.tolist(), np.roll(corners, 1, axis=0).tolist(), strict=True
    ):
        if y1 != y2:
            rows = slice(*np.searchsorted(y, sorted((y1, y2))))
            odd[rows] ^= x[rows] < x1 + (y[rows] - y1) * (x2 - x1) / (y2 - y1)
    boxed[np.flatnonzero(boxed)[order]] = odd
    return boxed


def paint_cloud(
    painter: QPainter,
    area: QRectF,
    pixels: Floats,
    labels: Ints,
    styles: Sequence[TaskStyle],
    bright: Bools | None,
) -> None:
    """Those that are not `bright` are dimmed, and lie below the others."""
    x, y = pixels[:, 0] - area.left(), pixels[:, 1] - area.top()
    rows = np.flatnonzero((x >= 0) & (x < area.width()) & (y >= 0) & (y < area.height()))
    size = next((size for most, size in _SIZES if len(rows) <= most), _SMALLEST)
    layers = [(rows, _OPACITY)]
    if bright is not None:
        layers = [(rows[~bright[rows]], _DIMMED), (rows[bright[rows]], 1.0)]
    if painter.paintEngine().type() != QPaintEngine.Type.Raster and len(rows) <= _MOST_AS_VECTORS:
        for members, opacity in layers:
            for row in members:
                styles[labels[row]].paint(painter, QPointF(*pixels[row]), size, opacity)
        return

    scale = painter.deviceTransform().m11()
    size = round(size * scale)
    width, height = (int(each * scale) + size + 1 for each in (area.width(), area.height()))
    stamps = [_stamp(style, size) @ (width, 1) for style in styles]
    offsets = np.array([np.resize(each, max(map(len, stamps))) for each in stamps], np.int32)
    canvas = np.zeros(width * height, np.uint32)
    for members, opacity in layers:
        colours = np.array([_premultiplied(each.colour, opacity) for each in styles], np.uint32)
        corners = (y[members] * scale).astype(np.int32) * width + (x[members] * scale).astype(
            np.int32
        )
        canvas[corners[:, None] + offsets[labels[members]]] = colours[labels[members], None]
    image = QImage(canvas.data, width, height, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(scale)
    painter.drawImage(area.topLeft() - QPointF(size, size) / (2 * scale), image)


@cache
def _stamp(style: TaskStyle, size: int) -> Ints:
    """The (row, column) of each pixel that the symbol covers."""
    if size <= 3:
        return np.argwhere(np.ones((size, size)))
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        style.paint(painter, QPointF(size, size) / 2, size)
    return np.argwhere(np.frombuffer(image.constBits(), np.uint32).reshape(size, size) >> 24 > 100)


def _premultiplied(colour: str, opacity: float) -> int:
    *parts, _ = (round(opacity * part) for part in QColor(colour).toTuple())  # type: ignore[attr-defined]
    return faded(QColor(*parts).name(), opacity).rgba()
