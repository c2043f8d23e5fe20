"""The whole window on a live stream of 64 channels: its frames, its stalls, and its delay."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QDockWidget

import bcigui
from bcigui.experiment.demo import simulated_recording
from bcigui.export.exporting import export_recording
from bcigui.recordings.run_log import DECISION_STREAM
from bcigui.ui.main_window import MainWindow
from bcigui.ui.panels.amplifier import AmplifierPanel
from bcigui.ui.panels.traces import TracesPanel
from bcigui.ui.widgets import select
from benchmarks.speed import amplifier, qt
from benchmarks.speed.caps import subject
from benchmarks.speed.timing import Row, duration

_SECONDS = 60
_FRAMES, _STALL, _DELAY = 30, 0.1, 0.005


class _Watch(QObject):
    """Counts the paints of one widget, and finds the longest time in which no event was served."""

    def __init__(self, widget: QObject) -> None:
        super().__init__(widget)
        widget.installEventFilter(self)
        self._beats: list[float] = []
        self._paints = 0
        timer = QTimer(self, interval=5, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: self._beats.append(perf_counter()))
        timer.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self._paints += event.type() == QEvent.Type.Paint
        return False

    def row(self, work: str, wait: Callable[[], object]) -> Row:
        self._beats, self._paints = [perf_counter()], 0
        wait()
        frames, stall = (
            self._paints / (self._beats[-1] - self._beats[0]),
            np.diff(self._beats).max(),
        )
        return Row(
            f"The whole window, 64 channels, {work}",
            f"{frames:.1f} frames a second",
            "The frame budget",
            f"longest stall {duration(stall)}",
            f"{_FRAMES} a second, {duration(_STALL)}",
            bool(frames >= _FRAMES and stall <= _STALL),
        )


def measure() -> Iterator[Row]:
    calibration = simulated_recording(subject(), rounds=10)
    model = bcigui.train(calibration)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, qt.main_window() as window:
        file = export_recording(calibration, Path(folder) / "calibration.edf").path
        with amplifier.started("amplifier") as sender, amplifier.started("relay"):
            _connect(window)
            window.bench.use_model(model)
            traces = _show_all_panels(window)
            window.control.start()
            qt.run_for(5)
            watch = _Watch(traces.view)
            amplifier.take_delays(sender)
            yield watch.row("decoding and recording", lambda: qt.run_for(_SECONDS))
            yield _delay_row("", amplifier.take_delays(sender))
            yield watch.row("also training", lambda: _train(window, file))
            yield _delay_row(", while training", amplifier.take_delays(sender))
            window.control.stop()
            qt.wait_until(lambda: not window.bench.run)


def _connect(window: MainWindow) -> None:
    panel = window.panels["amplifier"]
    assert isinstance(panel, AmplifierPanel)
    qt.wait_until(lambda: panel.selected)
    panel.connect_button.click()
    qt.wait_until(lambda: window.bench.snapshot and window.bench.snapshot.sample_count)


def _show_all_panels(window: MainWindow) -> TracesPanel:
    """All that move with the signal: those of Drive, and the signal quality."""
    window.steps.go_to("Drive")
    quality: QDockWidget = window.dock_area.docks["quality"]
    quality.show()
    qt.run_for(1)
    traces = window.panels["traces"]
    assert isinstance(traces, TracesPanel)
    select(traces.channels, "all")
    traces.channels.activated.emit(0)
    return traces


def _train(window: MainWindow, file: Path) -> None:
    """From opening the wizard to its results, with its defaults."""
    window.operator.train([file])
    wizard = window.operator.wizard
    assert wizard
    while (page := wizard.currentPage()) is not wizard.results_page:
        qt.run_for(0.3)
        if page is not wizard.fit_page and page.isComplete():
            wizard.next()
    qt.run_for(1)
    wizard.reject()


def _delay_row(when: str, delays: dict[str, list[float]]) -> Row:
    ours, relay = (np.percentile(delays[name], 99) for name in (DECISION_STREAM, amplifier.RELAY))
    return Row(
        f"Last sample sent to decision received{when}, "
        f"99th percentile of {len(delays[DECISION_STREAM])}",
        duration(ours),
        f"{duration(relay)}, a bare LSL relay",
        f"{duration(ours - relay)} more",
        f"at most {duration(_DELAY)} more",
        bool(ours - relay <= _DELAY),
    )
