"""A scrolling picture of traces, in which only the new pixel columns are ever drawn."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap

from bcigui.common.arrays import Floats

_OVERLAP = 2  # columns that are drawn again, so that new lines join the old
_MOST_ROWS_OF_SWING = 2.5


class TraceStrip:
    """The picture of the channels in `columns`, which lie `scale` microvolts apart.

    Sizes are device pixels. Column c always shows the samples from c × `per_column` on.
    """

    def __init__(
        self,
        size: QSize,
        columns: list[int],
        per_column: float,
        scale: float,
        colour: str,
        weight: int,
    ) -> None:
        self.pixmap = QPixmap(size)
        self.pixmap.fill(Qt.GlobalColor.transparent)
        self.right_edge: int | None = None
        self._columns = columns
        self._per_column = per_column
        self._scale = scale
        self._pen = QPen(QColor(colour), 1)
        self._weight = weight

    def advance(self, traces: Floats, sample_count: int) -> None:
        """`traces` are the latest of `sample_count` samples."""
        width, height = self.pixmap.width(), self.pixmap.height()
        edge = int(sample_count / self._per_column)
        shift = width if self.right_edge is None else edge - self.right_edge
        if shift == 0:
            return
        self.right_edge = edge
        fresh = min(width, shift + _OVERLAP + math.ceil(1 / self._per_column))
        self.pixmap.scroll(-shift, 0, self.pixmap.rect())
        area = QRect(width - fresh, 0, fresh, height)
        x, y = self._outline(traces, sample_count, edge - fresh - _OVERLAP, edge)
        with QPainter(self.pixmap) as painter:
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Clear)
            painter.fillRect(area, Qt.GlobalColor.transparent)
            if len(x) < 2:
                return
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipRect(area)
            painter.setPen(self._pen)
            rows = len(self._columns)
            swing = np.clip(y.T / self._scale, -_MOST_ROWS_OF_SWING, _MOST_ROWS_OF_SWING)
            places = (np.arange(rows)[:, None] + 0.5 - swing) * height / rows
            joined = np.tile(np.arange(len(x)) < len(x) - 1, rows)
            path = pg.arrayToQPath(np.tile(x - edge + width, rows), places.ravel(), joined, False)
            for _ in range(self._weight):  # far quicker than a wide pen
                painter.drawPath(path)
                painter.translate(0, 1)

    def _outline(self, traces: Floats, count: int, start: int, stop: int) -> tuple[Floats, Floats]:
        """Points for these columns: the samples, or each column's extremes so that spikes show."""
        first = count - len(traces)
        if self._per_column <= 2:
            begin = max(first, math.floor(start * self._per_column) - 1)
            return np.arange(begin, count) / self._per_column, traces[
                begin - first :, self._columns
            ]
        numbers = np.arange(max(start, math.ceil(first / self._per_column)), stop + 1)
        edges = np.minimum(np.ceil(numbers * self._per_column).astype(int), count) - first
        if len(edges) < 2:
            return np.empty(0), np.empty((0, len(self._columns)))
        block = traces[edges[0] : edges[-1], self._columns]
        starts = edges[:-1] - edges[0]
        low, high = np.minimum.reduceat(block, starts), np.maximum.reduceat(block, starts)
        rising = block[starts] < block[edges[1:] - edges[0] - 1]
        pairs = np.stack([np.where(rising, low, high), np.where(rising, high, low)], axis=1)
        return np.repeat(numbers[:-1], 2) + 0.5, pairs.reshape(-1, len(self._columns))
