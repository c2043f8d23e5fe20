"""Panning, zooming and selecting in the Review step, with an hour of patterns."""

from collections.abc import Callable, Iterator
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF

import bcigui
from bcigui.experiment.demo import simulated_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.review.panels import PatternsPanel, ReviewTimelinePanel
from benchmarks.speed import qt
from benchmarks.speed.timing import Row, duration, medians

_FRAME = 1 / 30
_ANSWER = 0.1


def measure() -> Iterator[Row]:
    model = bcigui.train(simulated_recording(SimulatedSubject(rate=128)))
    hour = simulated_recording(SimulatedSubject(rate=128, session=1), rounds=150)
    with qt.main_window() as window:
        app, desk = qt.application(), window.desk
        desk.open(hour)
        desk.use_model(model)
        window.steps.go_to("Review")
        qt.wait_until(lambda: desk.case)
        qt.run_for(0.5)
        patterns, whole = window.panels["patterns"], window.panels["whole recording"]
        assert isinstance(patterns, PatternsPanel)
        assert isinstance(whole, ReviewTimelinePanel)
        space, count = patterns.spaces.plots[0], len(desk.review.time)

        peer = pg.PlotWidget()
        peer.resize(space.size())
        for task, style in enumerate(task_styles(model.tasks)[:-1]):
            x, y = space.points[desk.review.cues.task == task].T
            peer.addItem(
                pg.ScatterPlotItem(x, y, symbol=style.path, size=3, pen=None, brush=style.colour)
            )
        peer.setRange(space.viewRect(), padding=0)
        peer.show()

        def shown(change: Callable[[float], object], *values: float) -> Callable[[], None]:
            turns = cycle(values)

            def work() -> None:
                change(next(turns))
                window.bench.ticked.emit()
                for _ in range(2):  # the scene reports its change, and then the view paints
                    app.processEvents()

            return work

        def pan(plot: pg.PlotWidget) -> Callable[[], None]:
            return shown(lambda by: plot.getViewBox().translateBy(x=by), 0.3, -0.3)

        def zoom(plot: pg.PlotWidget) -> Callable[[], None]:
            return shown(lambda by: plot.getViewBox().scaleBy((by, by)), 0.8, 1.25)

        def lasso(radius: float) -> None:
            angles = np.linspace(0, 2 * np.pi, 100)
            ring = radius * np.column_stack([np.cos(angles), np.sin(angles)])
            space.stroke = [space.to_pixels().map(QPointF(*point)) for point in ring]
            space.finish_stroke()
            space.stroke = []

        for name, ours, theirs, budget in (
            ("pan a space", pan(space), pan(peer), _FRAME),
            ("zoom a space", zoom(space), zoom(peer), _FRAME),
            ("zoom the timeline", shown(whole.plot.zoom, 0.8, 1.25), zoom(peer), _FRAME),
            ("lasso, all views following", shown(lasso, 1.0, 2.0), pan(peer), _ANSWER),
        ):
            own, other = medians(ours, theirs, repeats=20)
            yield Row(
                f"Review of {count:,} patterns: {name}",
                duration(own),
                f"{duration(other)}, one redraw of pyqtgraph's scatter plot",
                f"{other / own:.1f}× faster",
                f"within {duration(budget)}",
                own <= budget,
            )
        peer.close()
