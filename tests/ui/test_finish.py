"""The keyboard, what is remembered, unexpected errors, and small screens."""

import re
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QPainter
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QTableWidget,
)

import bcigui
from bcigui.common.logs import log_path
from bcigui.ui.application import prepare
from bcigui.ui.dialogs.import_dialog import ImportDialog
from bcigui.ui.error_guard import ErrorGuard
from bcigui.ui.keyboard_focus import FocusRing
from bcigui.ui.main_window import MainWindow
from bcigui.ui.steps import STEPS
from bcigui.ui.theme import DARK, LIGHT, apply_theme, theme
from bcigui.ui.widgets import Dialog

SMALL_SCREEN = (960, 500)  # 1920 × 1080 at 200 %, less the title bar and the task bar


def practise(operator):
    buttons = operator.window.panels["source"].findChildren(QPushButton)
    operator.click(next(each for each in buttons if each.text().startswith("Simulate")))
    operator.wait(lambda: operator.bench.snapshot)


def tab_round(qtbot, start):
    start.setFocus()
    stops = [start]
    for _ in range(80):
        qtbot.keyClick(stops[-1], Qt.Key.Key_Tab)
        if (reached := QApplication.focusWidget()) is start:
            return stops
        stops.append(reached)
    pytest.fail(f"Tab is trapped at {stops[-1]}")


def test_tab_visits_every_control_panel_by_panel(operator, qtbot):
    window = operator.window
    practise(operator)
    operator.press(window, Qt.Key.Key_Shift)
    for step in STEPS:
        operator.step(step.name)
        operator.settle()
        stops = tab_round(qtbot, window.steps)
        docks = window.dock_area.in_reading_order()
        order = [n for stop in stops for n, dock in enumerate(docks) if dock.isAncestorOf(stop)]
        assert order == sorted(order), step.name
        assert docks[order[0]].isAncestorOf(stops[1]), step.name
        controls = {
            each
            for kind in (QAbstractButton, QComboBox, QSlider)
            for each in window.findChildren(kind)
            if each.isVisible() and each.isEnabled() and each.parent().parent() not in docks
        }
        assert controls <= {*stops}, step.name
    qtbot.keyClick(window.steps, Qt.Key.Key_Tab)
    operator.wait(
        lambda: (
            [ring.widget() for ring in window.findChildren(FocusRing) if ring.isVisible()]
            == [stops[1]]
        )
    )


def test_menus_have_distinct_keys_and_help_lists_them(operator):
    bar = operator.window.menuBar()
    for menu in (bar, *(each for each in bar.findChildren(QMenu) if each.parent() is bar)):
        texts = [action.text() for action in menu.actions() if not action.isSeparator()]
        assert len({*re.findall("&(.)", " ".join(texts).lower())}) == len(texts), texts
    keys = [key.toString() for action in bar.findChildren(QAction) for key in action.shortcuts()]
    assert len(keys) == len({*keys})
    operator.press(operator.window, Qt.Key.Key_F1)
    table = operator.window.findChild(Dialog).findChild(QTableWidget)
    assert {*keys} <= {table.item(row, 1).text() for row in range(table.rowCount())}


def test_choices_and_layout_outlast_a_restart(operator, qapp, qtbot):
    def boxes(window):
        traces, setup = window.panels["traces"], window.panels["record"].setup
        return [traces.span, traces.scale, traces.band, traces.notch, setup.protocol, setup.place]

    first = operator.window
    operator.step("Record")
    for box in boxes(first):
        qtbot.keyClick(box, Qt.Key.Key_Down)
    chosen = [box.currentText() for box in boxes(first)]
    assert all(box.currentIndex() for box in boxes(first))
    first.operator.set_theme("dark")
    first.resize(780, 560)
    operator.settle()
    first.dock_area.docks["runs"].close()
    first.close()

    apply_theme(LIGHT)
    prepare(qapp)
    second = MainWindow()
    second.show()
    second.steps.go_to("Record")
    found = theme(), second.size(), [box.currentText() for box in boxes(second)]
    shown = {dock.objectName() for dock in second.dock_area.in_reading_order()}
    second.close()
    second.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert found == (DARK, first.size(), chosen)
    assert shown == {"record", "preview", "traces"}


@pytest.mark.qt_no_exception_capture
def test_unexpected_errors_are_told_once_and_the_run_goes_on(operator, qtbot, monkeypatch):
    window, bench, counts = operator.window, operator.bench, {"slot": 0, "paint": 0, "thread": 0}
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    ErrorGuard(window, bench.report).install()

    def fail(where):
        counts[where] += 1
        raise RuntimeError(f"{where} {counts[where]}")

    class Broken(QPushButton):
        def paintEvent(self, event):
            with QPainter(self):
                fail("paint")

    practise(operator)
    operator.click(window.header.record_button)
    operator.wait(lambda: bench.run)
    path, broken = bench.run.path, Broken(window)
    broken.show()
    timer = QTimer(broken, interval=10)
    timer.timeout.connect(broken.update)
    timer.timeout.connect(lambda: fail("slot"))
    timer.start()
    for _ in range(3):
        (thread := threading.Thread(target=fail, args=["thread"])).start()
        thread.join()
    operator.wait(lambda: min(counts.values()) >= 3 and bench.snapshot.time > 0.5)
    assert sorted(re.findall(r"RuntimeError: (\w+)", operator.messages())) == sorted(counts)
    assert bench.run.path == path

    seconds = bench.snapshot.time
    operator.press(window, Qt.Key.Key_Escape)
    operator.wait(lambda: not bench.run)
    timer.stop()
    broken.hide()
    assert bcigui.read_recording(path).duration >= seconds
    assert log_path().read_text().count("Traceback") == 3
    log_path().unlink()


def test_long_names_and_messages_fit_a_small_screen(operator, qtbot, tmp_path):
    window = operator.window
    path = tmp_path / f"{'long_name_' * 12}.csv"
    np.savetxt(path, np.random.default_rng(0).normal(0, 20, (600, 3)), delimiter=",")
    operator.open(path)
    dialog = window.findChild(ImportDialog)
    qtbot.keyClicks(dialog.rate, "250")  # over the words "not known"
    operator.wait(lambda: "250 Hz" in dialog.status.text())
    least = dialog.minimumSizeHint()
    assert least.width() <= SMALL_SCREEN[0]
    assert least.height() <= SMALL_SCREEN[1]
    dialog.accept()
    operator.wait(lambda: operator.bench.recording)

    operator.bench.report(f"{'x' * 400} {'Many words. ' * 300}If that is wrong, give --rate.")
    banner = window.banners.shown()[-1]
    assert "--rate" not in banner.text.text()
    assert "File → Change how it is read" in banner.text.text()
    window.resize(*SMALL_SCREEN)
    for step in STEPS:
        operator.step(step.name)
        operator.settle()
        assert window.size().toTuple() == SMALL_SCREEN, step.name
    assert banner.height() < 6 * banner.fontMetrics().height()
    operator.click(banner.findChild(QPushButton))
    assert window.findChild(QPlainTextEdit).toPlainText().count("Many words.") == 300


def test_no_page_pushes_the_wizard_off_a_small_screen(operator):
    wizard = operator.start_wizard()
    tallest = max(wizard.page(number).minimumSizeHint().height() for number in wizard.pageIds())
    assert wizard.height() - wizard.currentPage().height() + tallest < SMALL_SCREEN[1]


def test_the_steps_do_not_overlap_at_the_start(operator):
    steps = operator.window.steps
    places = [steps.visualItemRect(steps.item(n)) for n in range(2)]
    assert places[0].bottom() < places[1].top()
    assert places[0].height() > 2 * steps.fontMetrics().height()
