"""The Check step: which channels are good, what to do about the others, and band power."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QTableWidgetItem

from bcigui.common.text import listed
from bcigui.experiment.snapshot import Snapshot
from bcigui.features.quality import ADVICE, Quality, band_amplitude
from bcigui.ui.drawing.plots import Legend
from bcigui.ui.panel import NO_SOURCE, Panel
from bcigui.ui.panels.head_views import PowerHead, QualityHead
from bcigui.ui.panels.quality_marks import quality_entries, quality_of
from bcigui.ui.run_control import RunControl
from bcigui.ui.theme import theme
from bcigui.ui.widgets import STRETCH, choice, column, fill_table, label, row, set_tone, table
from bcigui.ui.workbench import Workbench

_BANDS = {
    "Theta 4–7 Hz": (4, 7),
    "Mu 8–12 Hz": (8, 12),
    "Beta 13–30 Hz": (13, 30),
    "Mains": (49, 61),
}
_NAME, _QUALITY, _SIZE, _BAD = range(4)


class QualityPanel(Panel):
    """Each channel's state, what to do about it, and marking it as bad."""

    title = "Signal quality"
    takes_turns = True

    def __init__(self, bench: Workbench, control: RunControl) -> None:
        super().__init__(bench)
        self._control = control
        self.head = QualityHead()
        self.head.clicked.connect(self._toggle)
        self.power = PowerHead()
        self.band = choice(
            [(name, name) for name in _BANDS], "Mu 8–12 Hz", self.draw, "The band of the map"
        )
        bench.preferences.keep("quality/band", self.band)
        self._legend = Legend()
        self._legend.show_entries(quality_entries())
        self.advice = label(wrap=True)
        self.advice.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.advice.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        self.table = table(
            ["Channel", "Quality", "RMS, 8–40 Hz", "Mark as bad"],
            stretch=_QUALITY,
            name="Channel quality",
        )
        # A column that fits its contents would measure every row again for each changed cell.
        for place in (_NAME, _SIZE, _BAD):
            self.table.horizontalHeader().setSectionResizeMode(place, QHeaderView.ResizeMode.Fixed)
        self.table.setSelectionMode(self.table.SelectionMode.NoSelection)
        self.table.itemChanged.connect(self._ticked)
        layout = column(
            row(label("Electrodes", "strong"), STRETCH, label("Band power", "strong"), self.band),
            margin=8,
            spacing=4,
        )
        layout.addLayout(row(self.head, self.power), 3)
        layout.addWidget(self._legend)
        layout.addWidget(self.advice)
        layout.addWidget(self.table, 2)
        self.set_content(layout)

    def missing(self) -> str | None:
        if (snapshot := self.bench.snapshot) is None:
            return NO_SOURCE
        return "A pattern table has no raw signal to check." if snapshot.signal.is_table else None

    def progress_mark(self) -> object:
        snapshot = self.bench.snapshot
        return snapshot and (snapshot.spectrum, snapshot.bad_channels, snapshot.verdict)

    def prepare(self) -> None:
        assert self.bench.snapshot
        with QSignalBlocker(self.table):
            fill_table(
                self.table, [(name, "", "", "") for name in self.bench.snapshot.signal.channels]
            )
        self.table.resizeColumnsToContents()

    def draw(self) -> None:
        if (snapshot := self.bench.snapshot) is None:
            return
        self.power.band = _BANDS[self.band.currentData()]
        for head in (self.head, self.power):
            head.show_snapshot(snapshot)
        self._advise(snapshot)
        spectrum = snapshot.spectrum
        sizes = band_amplitude(spectrum.frequencies, spectrum.power, 8, 40) if spectrum else None
        for channel, name in enumerate(snapshot.signal.channels):
            quality = quality_of(snapshot, channel)
            verdict, size, tick = (
                self.table.item(channel, place) for place in (_QUALITY, _SIZE, _BAD)
            )
            if verdict and size and tick:
                with QSignalBlocker(self.table):
                    verdict.setText(quality.value if quality else "")
                    verdict.setForeground(
                        QColor(theme().text if quality == Quality.GOOD else theme().danger)
                    )
                    size.setText("" if sizes is None else f"{sizes[channel]:.3g} µV")
                    bad = name in snapshot.bad_channels
                    tick.setCheckState(Qt.CheckState.Checked if bad else Qt.CheckState.Unchecked)

    def _advise(self, snapshot: Snapshot) -> None:
        names, lines = snapshot.signal.channels, []
        for fault, advice in ADVICE.items():
            hit = [
                name
                for channel, name in enumerate(names)
                if quality_of(snapshot, channel) == fault and name not in snapshot.bad_channels
            ]
            if hit:
                who = "All channels" if len(hit) == len(names) else listed(hit, 4)
                lines.append(f"{who} ({fault.value}): {advice}")
        marked = " that are not marked as bad" * bool(snapshot.bad_channels)
        fine = (
            f"All channels{marked} look good."
            if snapshot.spectrum
            else "Waiting for a second of signal."
        )
        self.advice.setText("\n".join(lines[:2]) or fine)
        set_tone(self.advice, "warning" if lines else "good")

    def _toggle(self, name: str) -> None:
        if snapshot := self.bench.snapshot:
            self._control.mark_bad(name, name not in snapshot.bad_channels)

    def _ticked(self, item: QTableWidgetItem) -> None:
        if snapshot := self.bench.snapshot:
            self._control.mark_bad(
                snapshot.signal.channels[item.row()], item.checkState() == Qt.CheckState.Checked
            )
