"""Exporting a recording as EDF, FIF or BIDS."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QFormLayout, QLineEdit, QWidget

from bcigui.common.progress import Progress
from bcigui.export.bids_names import BidsNames
from bcigui.export.exporting import Exported, export_recording
from bcigui.recordings.recording import Recording
from bcigui.ui import file_dialogs
from bcigui.ui.notice import Notice
from bcigui.ui.widgets import Dialog, choice, label
from bcigui.ui.workbench import Workbench

_FORMATS = [("EDF file", "EDF file (*.edf)"), ("FIF file", "FIF file (*.fif)"), ("BIDS folder", "")]


class ExportDialog(Dialog):
    """Asks for the format and the place, and starts the export as a job."""

    def __init__(self, parent: QWidget, bench: Workbench, recording: Recording) -> None:
        super().__init__(parent, "Export")
        self._bench, self._recording = bench, recording
        self.format = choice(_FORMATS, changed=self._allow_names, tip="Format")
        self.names = {name: QLineEdit() for name in ("subject", "session", "task")}
        form = self._form = QFormLayout()
        form.addRow("Format", self.format)
        for name, field in self.names.items():
            field.setPlaceholderText("from the file's path")
            form.addRow(name.capitalize(), field)
        self.set_content(label(f"{recording.name}, with its events and notes.", wrap=True), form)
        self.setMinimumWidth(380)
        self._allow_names()

    def accept(self) -> None:
        recording, bench = self._recording, self._bench
        if kind := self.format.currentData():
            path = file_dialogs.ask_where(self, "Export to", f"{recording.path.stem}-export", kind)
        else:
            folder = QFileDialog.getExistingDirectory(self, "The BIDS folder, or an empty one")
            path = Path(folder) if folder else None
        if path is None:
            return
        texts = [None if kind else field.text().strip() or None for field in self.names.values()]

        def write(progress: Progress) -> Exported:
            names = BidsNames(texts[0], texts[1], texts[2])
            # The file dialog has asked before replacing a file.
            return export_recording(
                recording, path, bids=names, overwrite=bool(kind), progress=progress
            )

        def tell(done: Exported) -> None:
            text = " ".join([f"Saved {done.path}.", *done.warnings])
            bench.noticed.emit(Notice(text, "warning" * bool(done.warnings), topic="saved"))

        bench.jobs.start(f"Exporting {recording.name}", write, tell)
        super().accept()

    def _allow_names(self) -> None:
        for field in self.names.values():
            self._form.setRowVisible(field, not self.format.currentData())
