"""Ticking channels, with the usual sets one click away."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from bcigui.features.layout import PAPER_CHANNELS, default_channels
from bcigui.recordings.channels import channel_key
from bcigui.ui.widgets import STRETCH, Dialog, button, column, label, row


class ChannelPicker(QWidget):
    """A list of channels to tick, under buttons for the usual sets."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._names: Sequence[str] = ()
        self.list = QListWidget()
        self.list.setFlow(QListWidget.Flow.LeftToRight)
        self.list.setWrapping(True)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setAccessibleName("Channels")
        self.list.itemChanged.connect(self._count)
        self._counted = label(tone="muted")
        sets = row(
            button(
                "Default",
                lambda: self.tick(default_channels(self._names)),
                tip="Over the motor cortex; on a small cap, all but those above the eyes.",
            ),
            button(
                "The paper's 8", partial(self.tick, PAPER_CHANNELS), tip=", ".join(PAPER_CHANNELS)
            ),
            button("All", lambda: self.tick(self._names)),
            button("None", partial(self.tick, ())),
            STRETCH,
            self._counted,
        )
        self.setLayout(column(sets, self.list))

    def offer(self, names: Sequence[str], ticked: Iterable[str]) -> None:
        """Replaces the list with these channels."""
        self._names = names
        self.list.clear()
        widest = max((self.fontMetrics().horizontalAdvance(name) for name in names), default=0)
        for name in names:
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Unchecked)
            item.setSizeHint(QSize(min(widest, 200) + 50, self.fontMetrics().height() + 10))
            self.list.addItem(item)
        self.tick(ticked)

    def tick(self, names: Iterable[str]) -> None:
        """Ticks these, in any spelling, and no others."""
        keys = set(map(channel_key, names))
        self.list.blockSignals(True)
        for number, name in enumerate(self._names):
            state = Qt.CheckState.Checked if channel_key(name) in keys else Qt.CheckState.Unchecked
            self.list.item(number).setCheckState(state)
        self.list.blockSignals(False)
        self._count()

    def ticked(self) -> list[str]:
        items = map(self.list.item, range(self.list.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]

    def _count(self) -> None:
        self._counted.setText(f"{len(self.ticked())} of {len(self._names)}")
        self.changed.emit()


class ChannelDialog(Dialog):
    """Chooses the traces to show. `picked` comes with each tick, so there is nothing to confirm."""

    picked = Signal(list)

    def __init__(self, parent: QWidget, names: Sequence[str], ticked: Iterable[str]) -> None:
        super().__init__(parent, "Channels to show")
        self.picker = ChannelPicker()
        self.picker.offer(names, ticked)
        self.picker.changed.connect(lambda: self.picked.emit(self.picker.ticked()))
        self.set_content(self.picker, confirm=False)
        self.resize(600, 380)
