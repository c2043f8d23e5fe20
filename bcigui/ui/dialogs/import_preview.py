"""The import dialog's views of a file: its columns, and its first seconds as they would be read."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from bcigui.recordings.options import Choices
from bcigui.recordings.recording import Recording
from bcigui.ui.drawing.plots import Plot
from bcigui.ui.theme import theme
from bcigui.ui.widgets import set_up_table

_SHOWN_VALUES = 6
_SHOWN_CHANNELS = 6
_SHOWN_SECONDS = 3


class ColumnTable(QTableWidget):
    """One row for each column of the file, so that a wide file scrolls down."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__(0, 3)
        set_up_table(self, "Columns of the file")
        self.setHorizontalHeaderLabels(["EEG column", "Name", "First values"])
        self.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.setSelectionBehavior(self.SelectionBehavior.SelectItems)
        triggers = self.EditTrigger
        self.setEditTriggers(
            triggers.DoubleClicked | triggers.EditKeyPressed | triggers.AnyKeyPressed
        )
        self.itemChanged.connect(self.edited)

    def show_choices(self, choices: Choices, given_names: tuple[str, ...] | None) -> None:
        self._columns, used = choices.columns, choices.used.columns or ()
        names = dict(zip(used, given_names or choices.used.names or used, strict=False))
        self._offered = [names.get(column, column) for column in choices.columns]
        self._named = given_names is not None
        self._items: list[tuple[QTableWidgetItem, QTableWidgetItem]] = []
        fixed = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        with QSignalBlocker(self):
            self.setRowCount(len(choices.columns))
            for number, column in enumerate(choices.columns):
                cells = (
                    row[number] for row in choices.preview[:_SHOWN_VALUES] if number < len(row)
                )
                texts = (column, self._offered[number], "   ".join(cells))
                tick, name, values = items = [QTableWidgetItem(text) for text in texts]
                tick.setFlags(fixed | Qt.ItemFlag.ItemIsUserCheckable)
                tick.setCheckState(
                    Qt.CheckState.Checked if column in used else Qt.CheckState.Unchecked
                )
                values.setFlags(fixed)
                self._items.append((tick, name))
                for place, item in enumerate(items):
                    self.setItem(number, place, item)
        self.setColumnHidden(2, not choices.preview)
        self.horizontalHeader().setStretchLastSection(True)

    def chosen(self) -> tuple[str, ...]:
        """The ticked columns, by the file's names for them."""
        return tuple(self._columns[number] for number in self._ticked())

    def names(self) -> tuple[str, ...] | None:
        """None while all are as they were offered."""
        names = tuple(self._items[number][1].text().strip() for number in self._ticked())
        untouched = names == tuple(self._offered[number] for number in self._ticked())
        return None if untouched and not self._named else names

    def _ticked(self) -> list[int]:
        ticks = (tick.checkState() == Qt.CheckState.Checked for tick, _ in self._items)
        return [number for number, ticked in enumerate(ticks) if ticked]


class SamplePlot(Plot):
    """A few seconds of the first channels, to show whether the answers make EEG of the file."""

    def __init__(self) -> None:
        super().__init__("Time (s)")
        self.setFixedHeight(190)
        self.getAxis("left").setTicks([[]])

    def show_recording(self, recording: Recording) -> None:
        """From its middle, since many amplifiers start flat."""
        self.clear()
        signal = recording.signal
        count = min(recording.sample_count, round(_SHOWN_SECONDS * signal.rate))
        start = (recording.sample_count - count) // 2
        samples = np.nan_to_num(
            recording.read(start, start + count)[:, :_SHOWN_CHANNELS], posinf=0, neginf=0
        )
        samples = samples - samples.mean(axis=0)
        apart, times = (
            float(np.median(np.ptp(samples, axis=0))) or 1.0,
            (start + np.arange(count)) / signal.rate,
        )
        for number, trace in enumerate(samples.T):
            self.addItem(pg.PlotCurveItem(times, trace / apart - number, pen=theme().trace))
        names = signal.channels[: samples.shape[1]]
        self.getAxis("left").setTicks([[(-n, name[:12]) for n, name in enumerate(names)]])
        self.setRange(xRange=(times[0], times[-1]), yRange=(0.2 - len(names), 0.8), padding=0)
