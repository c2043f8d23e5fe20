"""A subject's progress: three charts over a table of the sessions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QHideEvent
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from bcigui.common.folders import data_folder
from bcigui.common.progress import Progress
from bcigui.decoders.model_file import load_model
from bcigui.experiment.runs.subjects import find_subjects
from bcigui.progress import wording
from bcigui.progress.finding import SubjectFiles, files_of, find_files
from bcigui.progress.record import Measurer, Record
from bcigui.progress.runs import Scoring
from bcigui.progress.tables import write_table
from bcigui.ui import file_dialogs
from bcigui.ui.drawing.plots import Legend
from bcigui.ui.job_bar import JobBar
from bcigui.ui.jobs import Job
from bcigui.ui.progress.chart import Chart, legend_entries
from bcigui.ui.progress.request import ProgressRequest
from bcigui.ui.recent_files import read_as_before
from bcigui.ui.saving import offer_picture
from bcigui.ui.widgets import (
    STRETCH,
    Dialog,
    ShortLabel,
    allow,
    button,
    choice,
    column,
    fill_table,
    holder,
    label,
    row,
    set_tone,
    table,
    tip_text,
)
from bcigui.ui.window_words import shortened, with_field_names
from bcigui.ui.workbench import Workbench

_NO_MODEL = "no model"
_OTHERS = "A run that was decoded live is scored by its own decisions. This model scores the rest."
_NOTE_LINES = 4
_TIPS = {each.name: each.meaning for each in wording.MEASURES} | {"Unknown": wording.UNKNOWN}


class ProgressPage(Dialog):
    """It shows a subject of the data folder, or any recordings."""

    def __init__(self, window: QWidget, bench: Workbench) -> None:
        super().__init__(window, "Progress")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        self._bench = bench
        self._plain = self._measurer = Measurer(read=read_as_before)
        self._subjects: list[SubjectFiles] = []
        self._strangers: list[SubjectFiles] = []
        self._saved: Path | None = None
        self.record: Record | None = None
        self.job, self.saving = Job(self), Job(self)

        self.subject = choice([], tip="Whose progress to show")
        self.subject.activated.connect(self._choose_subject)
        self.files_button = button("Other recordings…", self._ask_files)
        self.simulated = label("SIMULATED EEG", "badge", tip="Some runs are of no person.")
        units = [("By session", False), ("By run", True)]
        self.unit = choice(units, changed=self._draw, tip="What a point stands for")
        self.scored_by = label(_NO_MODEL, "strong", tip=_OTHERS)
        self.model_button = button("Choose…", self._ask_model, tip=_OTHERS)
        self.clear_button = button("Clear", lambda: self._score_with(None))
        self.pair = choice([], tip="Which tasks the distinctness is of")
        self.pair.activated.connect(self._draw)
        hits, accuracy, distinctness = wording.MEASURES
        self.charts = [Chart(hits), Chart(accuracy), Chart(distinctness, self.pair)]
        self._legend = Legend()
        plots = row(spacing=10)
        for chart in self.charts:
            plots.addWidget(chart, 1)
        picture = holder(column(plots, self._legend, spacing=4))
        offer_picture(picture, "Progress")
        self.table = table(wording.headings(), len(wording.headings()) - 1, "Progress")
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Models and warnings")
        self.notes.setFixedHeight(_NOTE_LINES * self.fontMetrics().lineSpacing() + 12)
        self.status = ShortLabel()
        self.open_button = button("Open it", self._open_saved)
        self.report_button = button("Save a report…", self._ask_report)
        self.csv_button = button("All subjects as CSV…", self._ask_table)

        scoring = row("Runs that were not decoded live are scored by", self.scored_by, spacing=4)
        top = row("Subject", self.subject, self.files_button, self.unit, self.simulated, STRETCH)
        top.addLayout(row(scoring, self.model_button, self.clear_button))
        layout = column(top, margin=10)
        layout.addWidget(picture, 5)
        layout.addWidget(self.table, 3)
        layout.addWidget(self.notes)
        doing = (JobBar(self.job), JobBar(self.saving), self.status, self.open_button, STRETCH)
        layout.addLayout(
            row(*doing, self.report_button, self.csv_button, button("Close", self.close))
        )
        self.setLayout(layout)
        self.resize(1200, 660)
        for job in (self.job, self.saving):
            job.failed.connect(self._complain)
        self.job.busy_changed.connect(self._allow_buttons)
        self._tell("")
        self._draw()

    def open_for(self, request: ProgressRequest) -> None:
        self._strangers = find_files(request.runs)
        last = [each for each in self._strangers if request.runs[-1].absolute() in each.runs]
        self._list(next(iter(last or self._strangers), None))
        scoring = Scoring(request.model, request.events) if request.model else None
        self._score_with(scoring, "the model of Review")

    def refresh(self) -> None:
        """For when a run has been added, or the data folder is another."""
        if self.isVisible():
            self._list(self._files)
            self._load()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self._draw()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # a window that is only minimised goes on
            self.job.cancel()

    @property
    def _files(self) -> SubjectFiles | None:
        return self._subjects[self.subject.currentIndex()] if self._subjects else None

    def _list(self, wanted: SubjectFiles | None) -> None:
        """A run that is being recorded is not whole yet."""
        growing = self._bench.run.path if self._bench.run else None
        own = [
            replace(files, runs=[path for path in files.runs if path != growing])
            for files in map(files_of, find_subjects(data_folder()))
        ]
        self._subjects, chosen = [*own, *self._strangers], wanted or self._bench.subject
        self.subject.clear()
        self.subject.addItems([shortened(each.name, 24) for each in own])
        self.subject.addItems([f"{shortened(each.name, 24)} (files)" for each in self._strangers])
        same = [n for n, each in enumerate(self._subjects) if each is wanted]
        named = [n for n, each in enumerate(own) if chosen and each.name == chosen.name]
        self.subject.setCurrentIndex([*same, *named, len(own) - 1][0])

    def _choose_subject(self) -> None:
        self._score_with(None)  # or one person's model would score another

    def _score_with(self, scoring: Scoring | None, name: str = "") -> None:
        self._measurer = Measurer(scoring, read_as_before) if scoring else self._plain
        self.scored_by.setText(name if scoring else _NO_MODEL)
        self.clear_button.setVisible(scoring is not None)
        self._load()

    def _load(self) -> None:
        files, measurer = self._files, self._measurer
        self.job.cancel()
        self._tell("")
        self._take(None)
        if files:
            self.job.start("Measuring the runs", lambda p: measurer.record(files, p), self._take)

    def _take(self, record: Record | None) -> None:
        self.record = record
        if record:
            before = self.pair.currentText()
            self.pair.clear()
            self.pair.addItem("mean of all pairs")
            self.pair.addItems([shortened(wording.pair_text(each), 30) for each in record.pairs])
            self.pair.setCurrentText(before if len(record.pairs) > 1 else "")
        self._draw()

    def _draw(self) -> None:
        record, by_run = self.record, bool(self.unit.currentData())
        sessions = (record.single_runs if by_run else record.sessions) if record else []
        pairs = record.pairs if record else []
        pair = [None, *pairs][self.pair.currentIndex()] if pairs else None
        self.pair.setVisible(len(pairs) > 1)
        self.charts[-1].measure = wording.of_pair(pair)
        for chart in self.charts:
            chart.show_sessions(sessions, by_run)
            chart.lacking.setText("" if self._files and not record else chart.measure.lacking)
        self._legend.show_entries(legend_entries())
        self.table.setHorizontalHeaderLabels(headings := wording.headings(by_run))
        for number, heading in enumerate(headings):
            if item := self.table.horizontalHeaderItem(number):
                item.setToolTip(tip_text(_TIPS.get(heading, "")))
        fill_table(self.table, wording.rows(sessions, by_run, pair))
        self.table.scrollToBottom()
        self.simulated.setVisible(bool(record and record.simulated))
        self.notes.setPlainText(with_field_names("\n".join(self._notes())))
        self._allow_buttons()

    def _notes(self) -> list[str]:
        if not (self._files and self._files.runs):
            return ["No run has been recorded yet. Record one, or choose Other recordings."]
        if not (record := self.record):
            return []
        return wording.notes(record)

    def _allow_buttons(self) -> None:
        waiting = "Wait until the runs are measured." if self.job.busy else None
        stopped = not (self.job.busy or self.record)
        self.notes.setPlaceholderText("Nothing is measured. Choose the subject again." * stopped)
        shown = bool(self.record and self.record.sessions)
        allow(self.report_button, waiting or (None if shown else "There are no runs to report."))
        allow(self.csv_button, None if self._subjects else "Nobody has been recorded yet.")
        allow(self.model_button, None if self._subjects else "There are no runs to score.", _OTHERS)

    def _ask_files(self) -> None:
        if paths := file_dialogs.ask_files(self, "Runs of one subject", file_dialogs.RECORDINGS):
            self.open_for(ProgressRequest(paths))

    def _ask_model(self) -> None:
        if path := file_dialogs.ask_file(self, "Score the other runs with", file_dialogs.MODELS):
            self.job.start(
                f"Opening {path.name}",
                lambda _: Scoring(load_model(path)),
                lambda scoring: self._score_with(scoring, shortened(path.name, 28)),
            )

    def _ask_report(self) -> None:
        records: Sequence[Record] = [self.record] if self.record else []

        def write(path: Path, _: Progress) -> None:
            from bcigui.reports.progress import write_progress_report

            write_progress_report(records, path)

        self._save("Save the report", f"{records[0].subject}-progress", file_dialogs.PAGES, write)

    def _ask_table(self) -> None:
        """A chosen model is for the subject who is shown, and scores nobody else."""
        plan = [(self._measurer if e is self._files else self._plain, e) for e in self._subjects]

        def write(path: Path, progress: Progress) -> None:
            write_table([measurer.record(files, progress) for measurer, files in plan], path)

        self._save("Save the table of all subjects", "progress", file_dialogs.TABLES, write)

    def _save(
        self, title: str, name: str, kinds: str, write: Callable[[Path, Progress], None]
    ) -> None:
        if path := file_dialogs.ask_where(self, title, name, kinds):
            self._tell("")
            self.saving.start(
                f"Writing {path.name}",
                lambda progress: write(path, progress),
                lambda _: self._tell(f"Saved {path}.", path),
            )

    def _tell(self, text: str, saved: Path | None = None) -> None:
        self._saved = saved
        self.status.setText(text)
        self.status.setToolTip(tip_text(text))
        set_tone(self.status, "" if saved else "danger")
        self.open_button.setVisible(saved is not None)

    def _complain(self, problem: str) -> None:
        self._tell("That did not work: see above.")
        self.notes.setPlainText("\n".join([problem, *self._notes()]))

    def _open_saved(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._saved)))
