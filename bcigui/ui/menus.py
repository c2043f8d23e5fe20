"""The menu bar, which also holds every shortcut."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QMessageBox

import bcigui
from bcigui.ui.actions import Actions
from bcigui.ui.dock_area import DockArea
from bcigui.ui.steps import STEPS, StepList
from bcigui.ui.theme import THEMES, theme
from bcigui.ui.transport_bar import TransportBar
from bcigui.ui.widgets import Dialog, fill_table, table

_OTHER_KEYS = [("Drive the robot by hand, after a click on the arena", "Arrow keys")]


def build_menus(
    bar: QMenuBar, actions: Actions, steps: StepList, docks: DockArea, transport: TransportBar
) -> None:
    file = bar.addMenu("&File")
    _add(file, "&Open recording…", actions.open_recording, "Ctrl+O")
    _add(file, "Open &labels…", actions.open_labels)
    _add(file, "Open &model…", actions.open_model, "Ctrl+Shift+O")
    file.addSeparator()
    _add(file, "&Train a model…", actions.train, "Ctrl+T")
    _add(file, "Start the &demo", actions.bench.start_demo)
    file.addSeparator()
    _add(file, "&Quit", actions.window.close, "Ctrl+Q")

    session = bar.addMenu("&Session")
    _add(session, "&Play or pause", transport.toggle, "Ctrl+P")
    _add(session, "&Back to the start", partial(transport.seek, 0), "Ctrl+Home")

    view = bar.addMenu("&View")
    for number, step in enumerate(STEPS, start=1):
        _add(view, f"{step.name} step", partial(steps.go_to, step.name), f"Ctrl+{number}")
    view.addSeparator()
    view.addMenu("&Panels").addActions([dock.toggleViewAction() for dock in docks.docks.values()])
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
    dialog.resize(520, 520)
    dialog.show()


def _show_about(bar: QMenuBar) -> None:
    QMessageBox.about(
        bar.window(),
        "About bcigui",
        f"bcigui {bcigui.__version__}\n\nA workbench for self-paced EEG brain-computer interfaces. "
        "It is a research tool, not a medical device.",
    )
