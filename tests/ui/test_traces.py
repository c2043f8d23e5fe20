import numpy as np
import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QImage

from bcigui.ui.panels.trace_strip import TraceStrip


@pytest.mark.parametrize("at", [3000, 3001, 3002, 3003, 3008])
def test_a_spike_of_one_sample_shows_among_scrolled_columns(qapp, at):
    samples = np.zeros((5120, 1))
    samples[at] = 40
    strip = TraceStrip(QSize(640, 100), [0], per_column=8, scale=100, colour="black", weight=1)
    for count in range(17, len(samples), 17):
        strip.advance(samples[:count], count)
    image = strip.pixmap.toImage().convertToFormat(QImage.Format.Format_ARGB32)
    opacity = np.frombuffer(image.constBits(), np.uint32).reshape(100, 640) >> 24
    (columns,) = np.nonzero(opacity[14] > 100)  # its tip is at row 10
    assert columns.mean() == pytest.approx(at / 8 + 640 - strip.right_edge, abs=1.5)
