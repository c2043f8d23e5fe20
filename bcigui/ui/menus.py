"""The menu bar, which also holds every shortcut."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QMenu, QMenuBar, QMessageBox

import bcigui
from bcigui.ui.bars.course_bar import CourseBar
from bcigui.ui.bars.transport_bar import TransportBar
from bcigui.ui.parts import Parts
from bcigui.ui.recent_files import recent_paths
from bcigui.ui.saving import fill_save_menu
from bcigui.ui.steps import STEPS
from bcigui.ui.stop_key import StopKey
from bcigui.ui.theme import THEMES, theme
from bcigui.ui.widgets import Dialog, fill_table, table
from bcigui.ui.window_words import shortened

_STEP_LETTERS = "CheTaivu"
_OTHER_KEYS = [
    ("Go to the next or the previous control", "Tab, Shift+Tab"),
    ("Press a button, or tick a box", "Space"),
    ("Call a task, in a protocol that the operator calls", "1 to 9"),
    ("Drive the robot by hand, with the focus on the arena", "Arrow keys"),
    ("In a plot of Review: pick the next pattern, or select up to it", "← →, with Shift"),
    ("In a plot of Review: zoom, show all, clear the selection", "+ −, Home, Backspace"),
]


def build_menus(
    window: QMainWindow, parts: Parts, transport: TransportBar, course_bar: CourseBar
) -> None:
    bar, actions, steps, docks = window.menuBar(), parts.operator, parts.steps, parts.dock_area
    bar.setNativeMenuBar(False)  # the system's own menus would keep Esc to themselves
    file = bar.addMenu("&File")
    _add(file, "&Open recording…", actions.open_recording, "Ctrl+O")
    recent = file.addMenu("Open re&cent")
    recent.aboutToShow.connect(partial(_fill_recent_menu, recent, parts))
    _add(file, "Change how &it is read…", actions.change_import)
    _add(file, "Open &labels…", actions.open_labels)
    _add(file, "Open &model…", actions.open_model, "Ctrl+Shift+O")
    file.addSeparator()
    _add(file, "&Train a model…", actions.train, "Ctrl+T")
    _add(file, "Start the &demo", actions.bench.start_demo)
    _add(file, "Download a &PhysioNet subject…", actions.download)
    file.addSeparator()
    _add(file, "Save a &report…", parts.reviewer.report, "Ctrl+Shift+R")
    _add(file, "&Export the recording…", lambda: actions.export(parts.shown_recording()), "Ctrl+E")
    saving = file.addMenu("&Save a plot or table")
    saving.aboutToShow.connect(partial(fill_save_menu, saving, window))
    file.addSeparator()
    _add(file, "&Quit", actions.window.close, "Ctrl+Q")

    session = bar.addMenu("&Session")
    courses = session.addMenu("Follow a &course")
    courses.aboutToShow.connect(partial(course_bar.fill_menu, courses))
    _fill_session_menu(session, parts, transport)

    _fill_review_menu(bar.addMenu("&Review"), parts)

    view = bar.addMenu("&View")
    for number, (step, letter) in enumerate(zip(STEPS, _STEP_LETTERS, strict=True), start=1):
        text = f"{step.name.replace(letter, f'&{letter}', 1)} step"
        _add(view, text, partial(steps.go_to, step.name), f"Ctrl+{number}")
    view.addSeparator()
    panels = view.addMenu("&Panels")
    panels.addActions([dock.toggleViewAction() for dock in docks.docks.values()])
    panels.aboutToShow.connect(parts.build_whole)
    _add(view, "&Reset the layout", docks.reset)
    view.addSeparator()
    themes = QActionGroup(view)
    for name in THEMES:
        action = _add(view, f"&{name.capitalize()} theme", partial(actions.set_theme, name))
        action.setCheckable(True)
        action.setChecked(name == theme().name)
        themes.addAction(action)

    help_menu = bar.addMenu("&Help")
    _add(help_menu, "&Keyboard shortcuts", partial(_show_shortcuts, bar), "F1")
    _add(help_menu, "&About bcigui", partial(_show_about, bar))


def _fill_recent_menu(menu: QMenu, parts: Parts) -> None:
    menu.clear()
    for path in recent_paths():
        text = f"{shortened(path.name)}  ({shortened(path.parent.name, 32)})"
        text = text.replace("&", "&&").replace("\t", " ")
        _add(menu, text, partial(parts.bench.open_recording, path))
    if menu.isEmpty():
        menu.addAction("Nothing has been opened yet").setEnabled(False)


def _fill_session_menu(menu: QMenu, parts: Parts, transport: TransportBar) -> None:
    """These keys work in the subject's window too."""
    control, screen = parts.control, parts.subject_screen

    def stop() -> None:
        control.stop()
        screen.uncover()

    def pause() -> None:
        control.toggle_pause() if control.cueing else transport.toggle()

    StopKey(parts.bench, stop)
    _add(menu, "&Stop the feedback, and the run", stop, "Esc")
    _add(menu, "Re&lease the feedback", control.resume_robot, "Ctrl+G")
    _add(menu, "&Record without cues", control.start_by_key, "Ctrl+R")
    _add(menu, "&Pause or resume", pause, "Ctrl+P")
    _add(menu, "&Discard that trial", control.discard, "Ctrl+D")
    _add(menu, "Show or hide the s&ubject's screen", screen.toggle, "F11")
    _add(menu, "&Back to the start of the replay", partial(transport.seek, 0), "Ctrl+Home")
    screen.window.addActions(menu.actions())
    for target in (parts.operator.window, screen.window):
        for number in range(9):
            QShortcut(QKeySequence(str(number + 1)), target, partial(control.call, number))


def _fill_review_menu(menu: QMenu, parts: Parts) -> None:
    desk = parts.desk
    _add(menu, "Review a &recording…", parts.reviewer.open_recording)
    _add(menu, "Pro&gress of a subject…", partial(parts.bench.progress_asked.emit, None), "Ctrl+J")
    menu.addSeparator()
    in_the_step = [
        _add(menu, "&Next in the list", partial(desk.stepped.emit, 1), "N"),
        _add(menu, "&Previous in the list", partial(desk.stepped.emit, -1), "P"),
        _add(menu, "E&xclude the selection", desk.exclude_selection, "X"),
        _add(menu, "Exclude the picked &trial", desk.exclude_trial, "T"),
        _add(menu, "&Undo the edit", desk.undo, "Ctrl+Z"),
        _add(menu, "Re&do the edit", desk.redo, "Ctrl+Shift+Z"),
    ]

    def allow_in(step: str) -> None:
        for action in in_the_step:
            action.setEnabled(step == "Review")

    parts.steps.currentTextChanged.connect(allow_in)


def _add(menu: QMenu, text: str, action: Callable[[], object], keys: str = "") -> QAction:
    item = menu.addAction(text)
    item.setShortcut(QKeySequence(keys))
    item.triggered.connect(lambda: action())
    return item


def _show_shortcuts(bar: QMenuBar) -> None:
    keys = table(["Action", "Keys"])
    native = QKeySequence.SequenceFormat.NativeText
    rows = [
        (action.text().replace("&", "").rstrip("…"), action.shortcut().toString(native))
        for action in bar.findChildren(QAction)
        if not action.shortcut().isEmpty()
    ]
    fill_table(keys, rows + _OTHER_KEYS)
    dialog = Dialog(bar.window(), "Keyboard shortcuts")
    dialog.set_content(keys, confirm=False)
    dialog.resize(640, 680)
    dialog.show()


def _show_about(bar: QMenuBar) -> None:
    QMessageBox.about(
        bar.window(),
        "About bcigui",
        f"bcigui {bcigui.__version__}\n\nA workbench for self-paced EEG brain-computer interfaces. "
        "It is a research tool, not a medical device.",
    )
