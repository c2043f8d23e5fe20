"""The parts of the window that its menus and later panels are made from."""

from collections.abc import Callable
from dataclasses import dataclass

from bcigui.recordings.recording import Recording
from bcigui.ui.actions import Actions
from bcigui.ui.dock_area import DockArea
from bcigui.ui.review.actions import ReviewActions
from bcigui.ui.review.desk import Desk
from bcigui.ui.run_control import RunControl
from bcigui.ui.steps import StepList
from bcigui.ui.subject_screen import SubjectScreen
from bcigui.ui.workbench import Workbench


@dataclass(frozen=True)
class Parts:
    """They are handed over, so that nothing needs to know the main window."""

    bench: Workbench
    operator: Actions
    control: RunControl
    subject_screen: SubjectScreen
    desk: Desk
    reviewer: ReviewActions
    steps: StepList
    dock_area: DockArea
    build_whole: Callable[[], object]
    shown_recording: Callable[[], Recording | None]
