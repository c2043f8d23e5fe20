"""Small widgets. Qt guesses at rich text, so every name from outside passes through here."""

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from bcigui.ui.saving import offer_table
from bcigui.ui.window_words import for_the_window

STRETCH = None
_NARROWEST_CHOICE = 76
_NARROWEST_TEXT = 80
_WINDOW_FRAME = QSize(20, 40)


def label(text: str = "", tone: str = "", wrap: bool = False, tip: str = "") -> QLabel:
    """Always plain text. `tone` is one of the theme's, such as muted, strong or warning."""
    widget = _Paragraph() if wrap else QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("tone", tone)
    set_tip(widget, tip)
    return widget


class _Paragraph(QLabel):
    """Wraps a message in the window's words, and never asks for the width of its longest word."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True)
        self.setMinimumWidth(_NARROWEST_TEXT)

    def setText(self, text: str) -> None:
        super().setText(for_the_window(text))


class _Choice(QComboBox):
    """Gives way when there is little room."""

    def minimumSizeHint(self) -> QSize:
        size = super().minimumSizeHint()
        return QSize(min(size.width(), _NARROWEST_CHOICE), size.height())


class OptionalNumber(QDoubleSpinBox):
    """Shows words for zero. Typing replaces them, where Qt would ignore the digits."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text().isdigit() and self.text() == self.specialValueText():
            self.selectAll()
        super().keyPressEvent(event)


class ShortLabel(QLabel):
    """One line that shortens its text, instead of widening the window."""

    def __init__(self, tone: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("tone", tone)

    def minimumSizeHint(self) -> QSize:
        return QSize(min(60, self.sizeHint().width()), super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width() + 1
        )
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class Dialog(QDialog):
    """Not modal, so that a running session and its stop key stay within reach."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def set_content(self, *items: QWidget | QLayout | None, confirm: bool = True) -> None:
        """Stacks the items above OK and Cancel, or without `confirm` above Close."""
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel if confirm else kinds.Close)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.setLayout(column(*items, self.buttons, margin=12, spacing=8))

    def showEvent(self, event: QShowEvent) -> None:
        self.resize(self.size().boundedTo(self.screen().availableSize() - _WINDOW_FRAME))
        super().showEvent(event)


def set_tone(widget: QWidget, tone: str) -> None:
    """Qt applies the style sheet to a changed property only when it is told to."""
    if widget.property("tone") != tone:
        widget.setProperty("tone", tone)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # for the padding


def tip_text(text: str) -> str:
    """Tooltips are always rich text, which also makes them wrap."""
    return f"<p>{html.escape(text).replace(chr(10), '<br>')}</p>" if text else ""


def set_tip(widget: QWidget, text: str) -> None:
    if (tip := tip_text(text)) != widget.toolTip():
        widget.setToolTip(tip)


def allow(widget: QWidget, why_not: str | None, tip: str = "") -> None:
    """Enable a control, or disable it and say why."""
    widget.setEnabled(not why_not)
    set_tip(widget, why_not or tip)


def button(
    text: str, action: Callable[[], object], primary: bool = False, tip: str = ""
) -> QPushButton:
    """Enter in a dialog does not press it. A `primary` one has the accent colour."""
    widget = QPushButton(text, autoDefault=False)
    widget.setProperty("primary", primary)
    widget.clicked.connect(lambda: action())
    set_tip(widget, tip)
    return widget


def choice(
    options: Iterable[tuple[str, Any]],
    current: Any = None,
    changed: Callable[[], object] | None = None,
    tip: str = "",
) -> QComboBox:
    """A drop-down of (text, value) options. `tip` is also its name for a screen reader."""
    box = _Choice(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
    for text, value in options:
        box.addItem(text, value)
    select(box, current)
    if changed:
        box.currentIndexChanged.connect(lambda: changed())
    set_tip(box, tip)
    box.setAccessibleName(tip)
    return box


def select(box: QComboBox, value: Any) -> None:
    """Show the option with this value, if there is one."""
    for index in range(box.count()):
        if box.itemData(index) == value:
            box.setCurrentIndex(index)
            return


def row(*items: QWidget | QLayout | str | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """Items side by side. A text becomes a label, and STRETCH takes up the spare room."""
    return _fill(QHBoxLayout(), items, margin, spacing)


def column(*items: QWidget | QLayout | str | None, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """As `row`, from top to bottom."""
    return _fill(QVBoxLayout(), items, margin, spacing)


def holder(layout: QLayout) -> QWidget:
    """A widget around a layout, for where Qt takes only a widget."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    """Looks like the widget alone, until the screen is too small for it."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(widget)
    return area


def clear(layout: QLayout) -> None:
    """Deletes the layout's widgets."""
    while layout.count():
        if (item := layout.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()


def table(headings: Sequence[str], stretch: int = 0, name: str = "Table") -> QTableWidget:
    """An empty, read-only table. The column numbered `stretch` takes up the spare width."""
    widget = QTableWidget(0, len(headings))
    widget.setHorizontalHeaderLabels(list(headings))
    set_up_table(widget, name)
    widget.horizontalHeader().setSectionResizeMode(stretch, QHeaderView.ResizeMode.Stretch)
    return widget


def set_up_table(widget: QTableView, name: str) -> None:
    """Read-only, with rows that are selected whole."""
    widget.setAccessibleName(name)
    offer_table(widget, name)
    widget.verticalHeader().hide()
    widget.verticalHeader().setDefaultSectionSize(widget.fontMetrics().height() + 10)
    widget.setShowGrid(False)
    widget.setWordWrap(False)
    widget.setTabKeyNavigation(False)
    widget.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    widget.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    header = widget.horizontalHeader()
    header.setHighlightSections(False)
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
    header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)


def fill_table(widget: QTableWidget, rows: Sequence[Sequence[object]]) -> None:
    """Replaces the rows. Each cell is its own tooltip, in case it is cut."""
    widget.setRowCount(len(rows))
    for number, cells in enumerate(rows):
        for position, cell in enumerate(cells):
            item = QTableWidgetItem(str(cell))
            item.setToolTip(tip_text(str(cell)))
            widget.setItem(number, position, item)


def _fill(layout: QBoxLayout, items: Iterable[Any], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(label(item) if isinstance(item, str) else item)
    return layout
