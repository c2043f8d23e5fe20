"""The signal: EEG traces with their controls, or the spectra of a pattern table over time."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QScrollBar

from bcigui.experiment.monitor import DisplayFilter
from bcigui.recordings.channels import find_channels
from bcigui.ui.dialogs.channel_picker import ChannelDialog
from bcigui.ui.panel import NO_SOURCE, Panel
from bcigui.ui.panels.spectrogram import Spectrogram
from bcigui.ui.panels.trace_view import TraceView
from bcigui.ui.widgets import STRETCH, choice, column, holder, row, select
from bcigui.ui.workbench import Workbench

_BANDS = {
    "1–40 Hz": (1.0, 40.0),
    "8–30 Hz": (8.0, 30.0),
    "Above 1 Hz": (1.0, None),
    "Above 0.1 Hz": (0.1, None),
}
_SCALES = (5, 10, 20, 50, 100, 200, 500, 1000)
_ONLY_DISPLAY = "It changes neither the recording nor the decoding."


class TracesPanel(Panel):
    """The scrolling signal, or a spectrogram for a pattern table."""

    title = "Signal"

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._scroll = QScrollBar()
        self.view = TraceView(self._scroll)
        self.spectrogram = Spectrogram()
        self._picked: list[str] = []
        self._shown_model: object = None
        groups = [("All channels", "all"), ("Model's channels", "model"), ("Choose…", "picked")]
        self.channels = choice(groups, "all", tip="Which channels to show")
        self.channels.activated.connect(self._choose_channels)
        spans = [(f"{seconds} s", seconds) for seconds in (2, 5, 10, 20, 30)]
        self.span = choice(spans, 10, self.draw, "Time span")
        scales = [("Auto scale", 0), *((f"{scale} µV", scale) for scale in _SCALES)]
        self.scale = choice(scales, 0, self.draw, "Microvolts from one trace to the next")
        bands = [(name, name) for name in _BANDS]
        self.band = choice(bands, None, self._set_filter, f"Display filter. {_ONLY_DISPLAY}")
        notches = [("No notch", 0), ("Notch 50 Hz", 50), ("Notch 60 Hz", 60)]
        self.notch = choice(notches, 0, self._set_filter, f"Hides mains hum. {_ONLY_DISPLAY}")
        for name in ("span", "scale", "band", "notch"):
            bench.preferences.keep(f"traces/{name}", getattr(self, name))

        self._traces = holder(row(self.view, self._scroll, spacing=0))
        controls = row(
            self.channels, self.span, self.scale, self.band, self.notch, STRETCH, spacing=4
        )
        layout = column(controls, margin=4, spacing=2)
        layout.addWidget(self._traces, 1)
        layout.addWidget(self.spectrogram, 1)
        self.set_content(layout, picture=True)

    def missing(self) -> str | None:
        return None if self.bench.snapshot else NO_SOURCE

    def prepare(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        is_table = snapshot.signal.is_table
        for widget in (self._traces, self.scale, self.band, self.notch):
            widget.setVisible(not is_table)
        self.spectrogram.setVisible(is_table)
        self.spectrogram.restyle()
        picked = self.channels.currentData() == "picked" and {*self._picked} <= {
            *snapshot.signal.channels
        }
        if (snapshot.model, snapshot.signal) != self._shown_model and not picked:
            with QSignalBlocker(self.channels):
                select(self.channels, "model" if snapshot.model else "all")
        self._shown_model = (snapshot.model, snapshot.signal)
        self._find_columns()
        self._set_filter()

    def draw(self) -> None:
        if (snapshot := self.bench.snapshot) is None:
            return
        if snapshot.signal.is_table:
            self.spectrogram.show_snapshot(snapshot, self._columns, self.span.currentData())
        else:
            self.view.show_snapshot(
                snapshot, self._columns, self.span.currentData(), self.scale.currentData()
            )

    def _find_columns(self) -> None:
        snapshot = self.bench.snapshot
        assert snapshot
        names = snapshot.signal.channels
        layout = snapshot.model.layout if snapshot.model else None
        groups = {
            "picked": self._picked,
            "model": layout and tuple(dict.fromkeys((*layout.channels, *layout.decoded))),
        }
        found = find_channels(groups.get(self.channels.currentData()) or names, names)
        self._columns = [column for column in found if column is not None] or list(
            range(len(names))
        )

    def _choose_channels(self) -> None:
        if (snapshot := self.bench.snapshot) is None:
            return
        if self.channels.currentData() == "picked":
            names = snapshot.signal.channels
            dialog = ChannelDialog(self, names, [names[column] for column in self._columns])
            dialog.picked.connect(self._show_picked)
            dialog.show()
        else:
            self._find_columns()
            self.draw()

    def _show_picked(self, names: list[str]) -> None:
        self._picked = names
        if self.bench.snapshot:
            self._find_columns()
            self.draw()

    def _set_filter(self) -> None:
        if engine := self.bench.engine:
            wanted = DisplayFilter(
                *_BANDS[self.band.currentData()], self.notch.currentData() or None
            )
            engine.set_display_filter(wanted)
