"""Correcting an amplifier's channel labels, types and units."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QAbstractItemView, QWidget

from bcigui.common.errors import BciguiError
from bcigui.recordings.channels import position
from bcigui.recordings.options import UNITS
from bcigui.recordings.stream_header import (
    CHANNEL_TYPES,
    EEG,
    Channel,
    ChannelMap,
    StreamHeader,
)
from bcigui.sources.amplifiers import caps
from bcigui.ui.widgets import STRETCH, Dialog, button, choice, fill_table, label, row, table

_LABEL = 1


class ChannelEditor(Dialog):
    """Corrects the labels, types and units that a stream states."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, header: StreamHeader, channels: Sequence[Channel]) -> None:
        super().__init__(parent, f"Channels of {header.name}")
        self._header = header
        self._channels = list(channels)
        self.table = table(["Number", "Label", "Type", "Unit", "Position"], stretch=_LABEL)
        self.table.setEditTriggers(
            QAbstractItemView.EditTrigger.DoubleClicked
            | QAbstractItemView.EditTrigger.AnyKeyPressed
        )
        self.table.cellChanged.connect(self._relabel)
        fitting = [
            (name, labels) for name, labels in caps().items() if len(labels) <= len(channels)
        ]
        self.cap = choice(
            [("Labels from a cap…", []), *reversed(fitting)],
            tip="Check the order against your wiring.",
        )
        self.cap.activated.connect(self._apply_cap)
        self.type = choice(
            [(name, name) for name in CHANNEL_TYPES],
            tip="Only EEG is shown and decoded; all is recorded.",
        )
        self.unit = choice(
            [(name, name) for name in UNITS], tip="For raw counts, type how many µV one count is."
        )
        self.unit.setEditable(True)
        self.unit.setMinimumContentsLength(8)
        self.type_button = button("Set type", lambda: self._change(type=self.type.currentText()))
        self.unit_button = button("Set unit", self._set_unit)
        self.problem = label(tone="danger", wrap=True)
        self.set_content(
            label(
                " ".join([*header.doubts, "Your corrections are remembered for this amplifier."]),
                "muted",
                True,
            ),
            row(self.cap, STRETCH, button("As sent", self._reset)),
            self.table,
            label(
                "Double-click a label to change it. Below: for the selected rows, or else for all.",
                "muted",
                True,
            ),
            row(self.type, self.type_button, STRETCH, self.unit, self.unit_button),
            self.problem,
        )
        self.resize(600, 580)
        self._show()

    def accept(self) -> None:
        try:
            ChannelMap(self._header, self._channels)
        except BciguiError as error:
            self.problem.setText(str(error))
            return
        self.chosen.emit(self._channels)
        super().accept()

    def _show(self) -> None:
        units = {worth: name for name, worth in UNITS.items()}
        rows = [
            (
                number,
                channel.label,
                channel.type,
                units.get(channel.microvolts, f"{channel.microvolts:g} µV a count"),
                ""
                if channel.type != EEG
                else "none"
                if position(channel.label) is None
                else "known",
            )
            for number, channel in enumerate(self._channels, start=1)
        ]
        self.table.blockSignals(True)
        fill_table(self.table, rows)
        for number in range(len(rows)):
            for place in range(self.table.columnCount()):
                if place != _LABEL and (item := self.table.item(number, place)):
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.table.blockSignals(False)
        self.problem.clear()

    def _relabel(self, number: int) -> None:
        if item := self.table.item(number, _LABEL):
            self._channels[number] = replace(self._channels[number], label=item.text().strip())
            QTimer.singleShot(0, self, self._show)  # not while the item is still being edited

    def _apply_cap(self) -> None:
        """The cap's labels go to the EEG channels in order; any that are left over are not EEG."""
        if labels := list(self.cap.currentData()):
            for number, channel in enumerate(self._channels):
                if channel.type == EEG:
                    new = (
                        replace(channel, label=labels.pop(0))
                        if labels
                        else replace(channel, type="Other")
                    )
                    self._channels[number] = new
            self._show()

    def _set_unit(self) -> None:
        text = self.unit.currentText().strip()
        try:
            worth = UNITS.get(text.replace("u", "µ")) or float(
                text.replace(",", ".").removesuffix("µV")
            )
        except ValueError:
            self.problem.setText(f"'{text}' is no unit. Pick one, or type the µV of one count.")
            return
        self._change(microvolts=worth)

    def _change(self, **values: Any) -> None:
        selected = {index.row() for index in self.table.selectedIndexes()}
        for number in selected or range(len(self._channels)):
            self._channels[number] = replace(self._channels[number], **values)
        self._show()

    def _reset(self) -> None:
        self._channels = list(self._header.channels)
        self._show()
