"""How the three kinds of transition are drawn, in the spaces and on the timeline."""

from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPen

from bcigui.decoders.transitions import Transition
from bcigui.ui import glossary
from bcigui.ui.drawing.plots import LegendEntry
from bcigui.ui.theme import faded, theme


def paint_transition(
    painter: QPainter, at: QPointF, kind: int, opacity: float = 1.0, size: float = 6
) -> None:
    """A red cross if unintentional, a ring if intentional, and a small ring within a class."""
    colour = theme().danger if kind == Transition.UNINTENTIONAL else theme().text
    painter.setPen(QPen(faded(colour, opacity), 1 if kind == Transition.WITHIN else size / 3))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if kind == Transition.UNINTENTIONAL:
        for arm in (QPointF(0.7, 0.7) * size, QPointF(0.7, -0.7) * size):
            painter.drawLine(at - arm, at + arm)
    else:
        radius = size if kind == Transition.INTENTIONAL else 0.6 * size
        painter.drawEllipse(at, radius, radius)


def transition_entries() -> list[LegendEntry]:
    kinds = (
        ("within class", Transition.WITHIN, glossary.WITHIN),
        ("unintentional", Transition.UNINTENTIONAL, glossary.UNINTENTIONAL),
        ("intentional", Transition.INTENTIONAL, glossary.INTENTIONAL),
    )
    return [
        LegendEntry(text, partial(paint_transition, kind=kind, size=5.5), tip)
        for text, kind, tip in kinds
    ]
