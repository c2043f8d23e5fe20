"""What the operator can ask of the Review step that takes a file dialog."""

from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from bcigui.common.progress import Progress
from bcigui.ui import file_dialogs
from bcigui.ui.notice import Notice
from bcigui.ui.recent_files import read_as_before
from bcigui.ui.review.desk import Desk


class ReviewActions:
    """Asks for a file, and hands it to the desk or writes the report there."""

    def __init__(self, window: QWidget, desk: Desk) -> None:
        self._window = window
        self._desk = desk

    def open_recording(self) -> None:
        if path := file_dialogs.ask_file(
            self._window, "Review a recording", file_dialogs.RECORDINGS
        ):
            self._desk.open(path)
            self._desk.bench.step_suggested.emit("Review")

    def open_model(self) -> None:
        if path := file_dialogs.ask_file(self._window, "Review with a model", file_dialogs.MODELS):
            self._desk.use_model(path)

    def open_labels(self) -> None:
        desk, table = self._desk, self._desk.review.recording.path
        if path := file_dialogs.ask_file(self._window, "Labels of the table", file_dialogs.LABELS):
            desk.bench.jobs.start(
                f"Opening {path.name}", lambda _: read_as_before(table, path), desk.open, "labels"
            )

    def report(self) -> None:
        desk, bench = self._desk, self._desk.bench
        if not (case := desk.case):
            bench.report("A report is of a review. Open a recording in the Review step first.")
            return
        source = case.review.recording.path
        name = str(source.absolute().with_name(f"{source.stem}-report"))
        if not (
            path := file_dialogs.ask_where(
                self._window, "Save the report", name, file_dialogs.PAGES
            )
        ):
            return

        model_file = desk.model if isinstance(desk.model, Path) else None

        def write(progress: Progress) -> None:
            from bcigui.reports.session import write_report

            write_report(case.review, path, model_file, progress)

        show = ("Open it", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))
        done = Notice(f"Saved {path}.", "", show, topic="saved")
        bench.jobs.start("Writing the report", write, lambda _: bench.noticed.emit(done))
