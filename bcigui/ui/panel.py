"""What all panels share: they draw only while visible, and say how to fill them when empty."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QStackedWidget

from bcigui.ui.jobs import MODEL, SOURCE
from bcigui.ui.saving import offer_picture
from bcigui.ui.theme import theme
from bcigui.ui.widgets import holder, label
from bcigui.ui.workbench import Workbench

NO_SOURCE = "No signal yet. Choose a source in the Connect step."
NO_MODEL = "No model yet. The Train step makes one, or has one ready-made."
_LONGEST_WAIT = 2  # frames


class Panel(QStackedWidget):
    """A subclass sets its content, and overrides `missing`, `prepare` and `draw`."""

    title = ""
    takes_turns = False
    """Whether it may wait a frame or two, so that not all are painted in the same one."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self.bench = bench
        self.hint = label(tone="muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setMargin(12)
        self.addWidget(self.hint)
        self._prepared_for: object = None
        self._drawn: object = None
        self._waited = 0
        bench.ticked.connect(self.refresh)

    def set_content(self, layout: QLayout, picture: bool = False) -> None:
        """With `picture`, it can be saved as one."""
        self.addWidget(content := holder(layout))
        if picture:
            offer_picture(content, self.title)

    def missing(self) -> str | None:
        """What the operator must do before there is anything to show."""
        return None

    def prepare(self) -> None:
        """Set up for another source, model or theme."""

    def draw(self) -> None:
        """Show the latest snapshot."""

    def setting(self) -> object:
        """`prepare` is called when this changes."""
        bench, snapshot = self.bench, self.bench.snapshot
        return bench.rig, bench.shown_model, theme(), snapshot and (snapshot.model, snapshot.tasks)

    def progress_mark(self) -> object:
        """Drawing is skipped while this stays equal."""
        snapshot = self.bench.snapshot
        return snapshot and (snapshot.revision, snapshot.sample_count)

    @property
    def up_to_date(self) -> bool:
        """Whether it has drawn the latest snapshot. One that takes turns may lag a few frames."""
        return (self.setting(), self.progress_mark()) == (self._prepared_for, self._drawn)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        missing = self.missing()
        self.setCurrentIndex(0 if missing else 1)
        if missing:
            loading = self.bench.jobs.doing(SOURCE, MODEL) and missing in (NO_SOURCE, NO_MODEL)
            self.hint.setText("Loading…" if loading else missing)
            return
        if (setting := self.setting()) != self._prepared_for:
            self._prepared_for, self._drawn = setting, object()
            self.prepare()
        if (mark := self.progress_mark()) != self._drawn and self._has_turn():
            self._drawn = mark
            self.draw()

    def _has_turn(self) -> bool:
        if not self.takes_turns:
            return True
        if self.bench.turns_left <= 0 and self._waited < _LONGEST_WAIT:
            self._waited += 1
            return False
        self.bench.turns_left -= 1
        self._waited = 0
        return True

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._waited = _LONGEST_WAIT
        self.refresh()
