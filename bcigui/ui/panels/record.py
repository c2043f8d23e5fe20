"""Record and Practise: setting up and following a run, and a preview of the subject's screen."""

from bcigui.ui.panel import Panel
from bcigui.ui.panels.run_progress import RunProgress
from bcigui.ui.panels.run_setup import RunSetup
from bcigui.ui.run_control import RunControl
from bcigui.ui.subject_screen import SubjectScreen
from bcigui.ui.subject_view import SubjectView
from bcigui.ui.widgets import column
from bcigui.ui.workbench import Workbench


class RecordPanel(Panel):
    """The set-up between runs, and the progress during one."""

    title = "Run"
    with_bar = False

    def __init__(self, bench: Workbench, control: RunControl, screen: SubjectScreen) -> None:
        super().__init__(bench)
        self.setup = RunSetup(bench, control, screen, self.with_bar)
        self.progress = RunProgress(control)
        self.progress.hide()
        self.set_content(column(self.setup, self.progress))

    def progress_mark(self) -> object:
        return self.bench.run

    def draw(self) -> None:
        self.setup.setVisible(self.bench.run is None)
        self.progress.setVisible(self.bench.run is not None)
        if self.bench.run:
            self.progress.show_run(self.bench.run)


class PracticePanel(RecordPanel):
    """The same for the protocols of feedback trials."""

    title = "Feedback trials"
    with_bar = True


class PreviewPanel(Panel):
    """It stamps the cues when the subject has no window."""

    title = "What the subject sees"

    def __init__(self, bench: Workbench, view: SubjectView) -> None:
        super().__init__(bench)
        self.set_content(column(view))


class TrialPanel(PreviewPanel):
    """The preview in Practise."""

    title = "The subject's bar"
