"""Asks what a file does not say, and shows what the answers make of it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.evaluation.wording import clock_text
from bcigui.recordings.limits import MOST_HERTZ
from bcigui.recordings.options import NO_COLUMN, NO_OPTIONS, UNITS, Choices, ReadOptions
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.summary import Summary, summarise
from bcigui.ui.dialogs.import_preview import ColumnTable, SamplePlot
from bcigui.ui.jobs import Job
from bcigui.ui.recent_files import remember
from bcigui.ui.widgets import Dialog, OptionalNumber, allow, choice, label, row, set_tone
from bcigui.ui.window_words import with_field_names

_TYPING_MILLISECONDS = 350
_ASKED = {
    "rate": "the sampling rate",
    "unit": "the unit",
    "columns": "which columns are EEG",
    "names": "the channels' names",
    "event_column": "which column holds the events",
    "eeg_stream": "which stream is the EEG",
    "marker_streams": "which streams hold the events",
}


@dataclass(frozen=True, eq=False)
class _Reading:
    """The file as the present answers read it."""

    recording: Recording
    summary: Summary


class ImportDialog(Dialog):
    """Reads the file again after each change, and allows OK only when that has worked.

    `then` is called once the answers are remembered for the file.
    """

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        choices: Choices,
        then: Callable[[], object],
        given: ReadOptions = NO_OPTIONS,
    ) -> None:
        super().__init__(parent, "Import")
        self._path, self._then, self._choices, self._given = path, then, choices, given
        self._reading: _Reading | None = None
        self.job = Job(self)
        self.job.failed.connect(self._refuse)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_MILLISECONDS)
        self._pause.timeout.connect(self._read)

        self.rate = OptionalNumber(decimals=3, maximum=MOST_HERTZ, suffix=" Hz")
        self.rate.setSpecialValueText("not known")
        self.rate.valueChanged.connect(self._changed)
        self.unit = choice([(unit, unit) for unit in UNITS], tip="The unit of the file's numbers")
        self.events = choice([], tip="The column that holds the events")
        self.stream = choice([(name, name) for name in choices.eeg_streams], tip="The EEG stream")
        for box in (self.unit, self.events, self.stream):
            box.activated.connect(self._changed)
        self.markers = QListWidget()
        self.markers.setMaximumHeight(5 * self.fontMetrics().height())
        self.columns, self.plot = ColumnTable(), SamplePlot()
        self._form = QFormLayout()
        for name, field in (
            ("EEG stream", self.stream),
            ("Marker streams", self.markers),
            ("Sampling rate", self.rate),
            ("Unit", self.unit),
            ("Events", self.events),
        ):
            self._form.addRow(name, field)
        self._form.setRowVisible(self.stream, len(choices.eeg_streams) > 1)
        self._form.setRowVisible(self.markers, bool(choices.marker_streams))
        self._show(choices)
        self.markers.itemChanged.connect(self._changed)
        self.columns.edited.connect(self._changed)

        asked = listed([_ASKED[name] for name in choices.unsure])
        intro = f"{path.name} does not say {asked}." if asked else f"How {path.name} is read."
        self.status = label(wrap=True)
        self.status.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.status.setAlignment(Qt.AlignmentFlag.AlignTop)
        top = row(self._form, self.plot, spacing=14)
        top.setStretch(1, 1)
        hint = label("Tick the EEG columns. Double-click a name to change it.", "muted")
        self.set_content(label(intro, "strong", wrap=True), top, hint, self.columns, self.status)
        self.resize(820, 600)
        self._changed()

    def options(self) -> ReadOptions:
        """What was asked about or changed. The rest stays with the file, which may know better."""
        used, choices = self._choices.used, self._choices
        stream = self.stream.currentData() if len(choices.eeg_streams) > 1 else None
        items = (self.markers.item(n) for n in range(self.markers.count()))
        answers = {
            "rate": self.rate.value() or None,
            "unit": self.unit.currentData(),
            "columns": self.columns.chosen() or None,
            "names": self.columns.names(),
            "event_column": self.events.currentData(),
            "eeg_stream": stream,
            "marker_streams": tuple(
                i.text() for i in items if i.checkState() == Qt.CheckState.Checked
            )
            if choices.marker_streams
            else None,
        }
        if stream and stream != used.eeg_stream:  # the others were said of another stream
            return ReadOptions(eeg_stream=stream, marker_streams=answers["marker_streams"])
        said = {*choices.unsure, *self._given.given()}
        return ReadOptions(
            **{
                name: value
                for name, value in answers.items()
                if name in said or value != self._shown[name]
            }
        )

    def accept(self) -> None:
        if self._reading:
            remember(self._path, self._reading.recording.options)
            super().accept()
            self._then()

    def done(self, result: int) -> None:
        self._pause.stop()
        self.job.cancel()
        super().done(result)

    def _show(self, choices: Choices) -> None:
        """Fills the fields, and notes their values so that `options` can tell what was changed."""
        self._choices, used = choices, choices.used
        self.rate.setValue(used.rate or 0)
        self.unit.setCurrentIndex(self.unit.findData(used.unit))
        self.unit.setPlaceholderText("as the file says")
        self.stream.setCurrentIndex(self.stream.findData(used.eeg_stream))
        self.events.clear()
        self.events.addItem(
            "None" if choices.preview else "As the file says",
            NO_COLUMN if choices.preview else None,
        )
        for name in choices.columns:
            self.events.addItem(name, name)
        self.events.setCurrentIndex(max(0, self.events.findData(used.event_column)))
        self.markers.clear()
        for name in choices.marker_streams:
            item = QListWidgetItem(name)
            item.setCheckState(
                Qt.CheckState.Checked
                if name in (used.marker_streams or ())
                else Qt.CheckState.Unchecked
            )
            self.markers.addItem(item)
        self.columns.show_choices(choices, self._given.names)
        self._shown = vars(used) | {
            "rate": self.rate.value() or None,
            "event_column": self.events.currentData(),
            "columns": self.columns.chosen(),
            "names": None,
        }

    def _changed(self) -> None:
        """Drops the last reading, and reads again once the typing pauses."""
        self._reading = None
        self.job.cancel()
        self._pause.start()
        if hasattr(self, "buttons"):
            self._say("Reading…", "muted")

    def _read(self) -> None:
        path = self._path
        try:
            if not self.rate.value() and "rate" in self._choices.unsure:
                raise BciguiError(
                    "Give the sampling rate. The amplifier's settings or manual have it."
                )
            if self._choices.used.columns and not self.columns.chosen():
                raise BciguiError("Tick the columns that hold EEG.")
            options = self.options()
        except BciguiError as error:
            self._refuse(str(error))
            return

        def read(_: object) -> _Reading:
            recording = read_recording(path, **options.given())
            return _Reading(recording, summarise(recording))

        self.job.start("Reading", read, self._take)

    def _take(self, reading: _Reading) -> None:
        recording, summary = reading.recording, reading.summary
        if recording.choices and recording.choices.used.eeg_stream != self._choices.used.eeg_stream:
            self._given = recording.options
            self._show(recording.choices)
            self._pause.stop()
        self._reading = reading
        self.plot.show_recording(recording)
        events = listed([f"{name} ({count})" for name, count in summary.events.items()], 6)
        size = f", about {summary.amplitude_uv:.3g} µV" if summary.amplitude_uv is not None else ""
        text = (
            f"{len(summary.channels)} channels at {summary.sampling_rate:g} Hz for "
            f"{clock_text(recording.duration)}{size}. Events: {events or 'none'}."
        )
        self._say(" ".join([text, *summary.warnings]), "warning" if summary.warnings else "good")

    def _refuse(self, problem: str) -> None:
        self.plot.clear()
        self._say(problem, "danger")

    def _say(self, text: str, tone: str) -> None:
        text = with_field_names(text)
        self.status.setText(text)
        set_tone(self.status, tone)
        allow(
            self.buttons.button(QDialogButtonBox.StandardButton.Ok), None if self._reading else text
        )
