"""The picked pattern: its second of EEG, its spectrum, and what pulled it away."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from bcigui.evaluation.wording import clock_text
from bcigui.recordings.channels import find_channels
from bcigui.review.pattern_detail import PatternDetail, pattern_detail, raw_second
from bcigui.ui.drawing.plots import Legend, Plot, swatch
from bcigui.ui.drawing.task_styles import task_styles
from bcigui.ui.review.desk import Desk
from bcigui.ui.saving import offer_picture
from bcigui.ui.theme import theme
from bcigui.ui.widgets import ShortLabel, choice, column, holder, row, select, set_tip

_SHOWN_CHANNELS = 8
_PULL = (
    "How far each channel and frequency moves this pattern from the centre of its task towards "
    "that of the other, in the intentional space. The channels that matter most are shown."
)


def _by_strength(detail: PatternDetail) -> list[int]:
    """The channels by their pull, or without any by how much the two tasks differ there."""
    apart = np.abs(detail.means[detail.home] - detail.means[detail.rival])
    return list(np.argsort(-(detail.pull if detail.pull.any() else apart).sum(axis=1)))


class PatternView(QWidget):
    """Three plots side by side. A pattern table has no raw EEG, so it gets two."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.summary = ShortLabel()
        self.channel = choice([], tip="The channel whose spectrum is shown")
        self.channel.activated.connect(lambda: desk.show_channel(self.channel.currentData()))
        self.raw, self.spectrum, self.pull = Plot(), Plot(), Plot()
        self.traces: list[pg.PlotCurveItem] = []
        self._legends = [Legend(), Legend(), Legend()]
        self.pull.invertY(True)
        set_tip(self.pull, _PULL)
        plots = row(spacing=2)
        names = ("Raw second", "Spectrum of the pattern", "What pulled the pattern")
        for plot, legend, name in zip(
            (self.raw, self.spectrum, self.pull), self._legends, names, strict=True
        ):
            part = holder(column(plot, legend, spacing=0))
            plot.getAxis("left").setStyle(hideOverlappingLabels=plot is self.spectrum)
            offer_picture(part, name)
            plots.addWidget(part, 1)
        layout = column(row(self.summary, None, self.channel), margin=4, spacing=0)
        layout.addLayout(plots, 1)
        self.setLayout(layout)

    def prepare(self) -> None:
        self._drawn: object = None
        self.channel.clear()
        self.channel.addItem("Strongest channel", "")
        for name in self._desk.review.model.layout.inputs:
            self.channel.addItem(name, name)
        self.raw.label_axes("Time (s)", "")
        self.spectrum.label_axes("Frequency (Hz)", "Share (%)")
        self.pull.label_axes("Frequency (Hz)", "")
        self.pull.parentWidget().setVisible(not self._desk.review.model.is_ready_made)

    def draw(self) -> None:
        desk, layout = self._desk, self._desk.review.model.layout
        if desk.row is None or self._drawn == (desk.row, desk.channel):
            return
        self._drawn = (desk.row, desk.channel)
        select(self.channel, desk.channel)
        for plot, legend in zip((self.raw, self.spectrum, self.pull), self._legends, strict=True):
            plot.clear()
            plot.getAxis("left").setTicks(None if plot is self.spectrum else [[]])
            legend.show_entries([])
        detail = pattern_detail(desk.review, desk.row)
        self.summary.setText(self._summary(desk.row, detail))
        set_tip(self.summary, self.summary.text())
        ranked = _by_strength(detail) if detail else range(len(layout.channels))
        faults = desk.review.faults
        faulty = np.array(faults.channels)[faults.at(desk.review.time[[desk.row]])[0]].tolist()
        wanted = [desk.channel, *faulty, *(layout.channels[n] for n in ranked)]
        self._show_raw(desk.row, list(dict.fromkeys(filter(None, wanted)))[:_SHOWN_CHANNELS])
        if detail:
            chosen = find_channels([desk.channel], layout.channels)[0]
            self._show_spectrum(detail, ranked[0] if chosen is None else chosen)
            self._show_pull(detail, sorted(ranked[:_SHOWN_CHANNELS]))

    def _summary(self, number: int, detail: PatternDetail | None) -> str:
        review = self._desk.review
        names, layout, cue = review.model.label_names, review.model.layout, review.cues.task[number]
        asked = f"trial {review.cues.trial[number] + 1}, cue {names[cue]}" if cue >= 0 else "no cue"
        when = clock_text(review.time[number], 2)
        text = f"{when} · {asked} · decision {names[review.label[number]]}"
        if detail is None:
            return f"{text} · an artefact, or no signal"
        if review.model.is_ready_made:
            return (
                f"{text} · a ready-made model cannot say what pulled it; the means are this run's"
            )
        if detail.pull.sum() <= 0:
            return f"{text} · clearly {names[detail.home]} in the intentional space"
        pulls = [
            f"{layout.channels[c]} {layout.frequencies[f]:g} Hz" for c, f in detail.strongest()
        ]
        return text + f" · pulled to {names[detail.rival]} by {', '.join(pulls)}" * bool(pulls)

    def _show_raw(self, number: int, names: list[str]) -> None:
        review = self._desk.review
        self.raw.parentWidget().setVisible(not review.recording.signal.is_table)
        if review.recording.signal.is_table:
            return
        first, names = (
            names[0],
            sorted(names, key=lambda name: find_channels([name], review.model.layout.inputs)),
        )
        times, samples = raw_second(review, number, names)
        samples = np.nan_to_num(samples, posinf=0, neginf=0)
        samples = samples - samples.mean(axis=0)
        apart = float(f"{max(np.median(np.ptp(samples, axis=0)), 1e-3):.1g}")
        self.traces = [
            pg.PlotCurveItem(
                times,
                trace / apart - n,
                pen=theme().danger if name == first else theme().trace,
                antialias=True,
            )
            for n, (name, trace) in enumerate(zip(names, samples.T, strict=True))
        ]
        for trace in self.traces:
            self.raw.addItem(trace)
        self.raw.getAxis("left").setTicks([[(-n, name) for n, name in enumerate(names)]])
        self.raw.setRange(xRange=(times[0], times[-1]), yRange=(0.2 - len(names), 0.8), padding=0)
        self._legends[0].show_entries(
            [swatch(f"raw EEG, {apart:g} µV apart", QColor(theme().trace), height=2)]
        )

    def _show_spectrum(self, detail: PatternDetail, channel: int) -> None:
        model = self._desk.review.model
        styles, hertz = task_styles(model.tasks), np.array(model.layout.frequencies)
        curves = [
            (model.layout.channels[channel], detail.pattern, theme().text, Qt.PenStyle.SolidLine),
            (
                f"mean {model.tasks[detail.home]}",
                detail.means[detail.home],
                styles[detail.home].colour,
                Qt.PenStyle.SolidLine,
            ),
            (
                f"mean {model.tasks[detail.rival]}",
                detail.means[detail.rival],
                styles[detail.rival].colour,
                Qt.PenStyle.DashLine,
            ),
        ]
        for _, values, colour, dashes in reversed(curves):
            pen = pg.mkPen(colour, width=2, style=dashes)
            self.spectrum.addItem(
                pg.PlotCurveItem(hertz, 100 * values[channel], pen=pen, antialias=True)
            )
        top = 105 * max(values[channel].max() for _, values, *_ in curves)
        self.spectrum.setRange(xRange=(hertz[0], hertz[-1]), yRange=(0, top), padding=0)
        self._legends[1].show_entries(
            [swatch(text, QColor(colour), height=3) for text, _, colour, _ in curves]
        )

    def _show_pull(self, detail: PatternDetail, channels: list[int]) -> None:
        model = self._desk.review.model
        styles, hertz = task_styles(model.tasks), model.layout.frequencies
        home, rival = (QColor(styles[task].colour) for task in (detail.home, detail.rival))
        pull = detail.pull[channels]
        most = max(float(np.abs(pull).max()), 1e-9)
        colours = pg.ColorMap([0, 0.5, 1], [home, QColor(theme().surface), rival])
        image = pg.ImageItem(pull, axisOrder="row-major", levels=(-most, most), colorMap=colours)
        area = QRectF(hertz[0] - 1, 0, hertz[-1] - hertz[0] + 2, len(channels))
        image.setRect(area)
        self.pull.addItem(image)
        ticks = [(n + 0.5, model.layout.channels[channel]) for n, channel in enumerate(channels)]
        self.pull.getAxis("left").setTicks([ticks])
        self.pull.setRange(area, padding=0)
        self._legends[2].show_entries(
            [
                swatch(f"{most:.1f} SD to {model.tasks[detail.rival]}", rival, _PULL),
                swatch(f"to {model.tasks[detail.home]}", home, _PULL),
            ]
        )
