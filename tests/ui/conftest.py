import gc
import os
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWizard

from bcigui.ui.application import prepare
from bcigui.ui.main_window import MainWindow
from bcigui.ui.panel import Panel

PATIENCE = 60_000


class Operator:
    """Works the window through its widgets."""

    def __init__(self, qtbot, monkeypatch, window):
        self.qtbot, self.monkeypatch, self.window, self.bench = (
            qtbot,
            monkeypatch,
            window,
            window.bench,
        )

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE)

    def settle(self):
        """Until every panel that is seen has drawn, and the layouts have followed."""
        for panel in self.window.findChildren(Panel):
            self.wait(lambda p=panel: not p.isVisible() or p.missing() or p.up_to_date)
        for _ in range(3):  # a layout that changes asks its parent's to
            QApplication.processEvents()

    def click(self, widget):
        self.wait(lambda: widget.isVisible() and widget.isEnabled())
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def step(self, name):
        steps = self.window.steps
        place = steps.visualItemRect(steps.findItems(name, Qt.MatchFlag.MatchExactly)[0]).center()
        self.qtbot.mouseClick(steps.viewport(), Qt.MouseButton.LeftButton, pos=place)

    def will_pick(self, *paths):
        names = [str(path) for path in paths]
        self.monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (names[0], ""))
        self.monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (names, ""))

    def open(self, path):
        self.step("Connect")
        self.will_pick(path)
        self.click(self.window.panels["source"].open_button)
        self.wait(lambda: not self.bench.jobs.busy)

    def connect(self, name):
        self.step("Connect")
        panel = self.window.panels["amplifier"]
        self.wait(lambda: panel.selected and panel.selected.header.name == name)
        self.click(panel.connect_button)
        self.wait(
            lambda: self.window.header.link.isVisible() and "Live" in self.window.header.link.text()
        )

    def remedy(self, text):
        def offered():
            banners = self.window.banners.shown()
            return [
                each for each in banners if each.notice.remedy and each.notice.remedy[0] == text
            ]

        self.wait(offered)
        self.click(offered()[0].remedy)

    def press(self, widget, key):
        widget.activateWindow()
        self.wait(widget.isActiveWindow)
        self.qtbot.keyClick(widget, key)

    def start_wizard(self, *paths):
        self.step("Train")
        self.click(self.window.panels["model"].train_button)
        wizard = self.window.operator.wizard
        if paths:
            self.will_pick(*paths)
            self.click(wizard.recordings_page.add_button)
        self.wait(lambda: not wizard.recordings_page.job.busy)
        return wizard

    def go_on(self, wizard, until):
        while wizard.currentPage() is not until:
            page = wizard.currentPage()
            if page is wizard.fit_page:
                self.wait(lambda: not wizard.fit_page.job.busy)
                assert wizard.currentPage() is wizard.results_page, page.status.text()
            else:
                self.wait(page.isComplete)
                self.look(f"wizard {page.title()}", wizard)
                self.click(wizard.button(QWizard.WizardButton.NextButton))

    def finish(self, wizard, decoder=None):
        self.go_on(wizard, wizard.results_page)
        if decoder:
            wizard.results_page.table.selectRow(list(wizard.draft.comparison.models).index(decoder))
        self.go_on(wizard, wizard.save_page)
        self.look("wizard Save", wizard)
        self.click(wizard.button(QWizard.WizardButton.FinishButton))

    def messages(self):
        return " ".join(banner.notice.text for banner in self.window.banners.shown())

    def look(self, name, widget=None):
        """Saves a screenshot if BCIGUI_TEST_SHOTS names a folder."""
        if folder := os.environ.get("BCIGUI_TEST_SHOTS"):
            self.settle()
            (widget or self.window).grab().save(str(Path(folder) / f"{name}.png"))


@pytest.fixture
def operator(qapp, qtbot, monkeypatch, home):
    """Fails a test that leaves a thread running or meets an unforeseen error."""
    gc.collect()
    earlier = set(threading.enumerate())
    gc.disable()  # as in the application: Qt objects must not be collected on a worker thread
    prepare(qapp)
    window = MainWindow()
    window.showNormal()
    window.resize(1366, 730)
    qtbot.waitExposed(window)
    yield Operator(qtbot, monkeypatch, window)
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    window.close()
    qtbot.waitUntil(
        lambda: (
            not any(each.name.startswith("bcigui") for each in {*threading.enumerate()} - earlier)
        ),
        timeout=PATIENCE,
    )
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()
    assert [log.read_text() for log in home.glob("logs/*")] == []
