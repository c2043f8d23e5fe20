"""The report on the progress of one subject, or of several."""

from collections.abc import Sequence
from pathlib import Path
from textwrap import fill

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bcigui.progress import wording
from bcigui.progress.record import Record
from bcigui.progress.sessions import Session
from bcigui.reports.page import figure_style, inline_image, write_page

_VALUE, _CHANCE, _TRAINING, _CHANGE = "#2456c4", "#57606a", "#e4e7ec", "#a15c00"
_MOST_TICKS = 5


def write_progress_report(records: Sequence[Record], path: Path) -> None:
    figures = [_figure(record.sessions) if record.sessions else None for record in records]
    write_page("progress.html", path, records=records, figures=figures, wording=wording)


def _figure(sessions: Sequence[Session]) -> Markup:
    with figure_style():
        figure = Figure(figsize=(9.4, 3.1))
        for axes, measure in zip(figure.subplots(1, 3), wording.MEASURES, strict=True):
            _draw(axes, measure, sessions)
        keys = [
            Line2D([], [], color=_VALUE, marker="o", label="with its 95 % interval"),
            Line2D([], [], color=_CHANCE, linestyle="--", label="chance"),
            Patch(color=_TRAINING, label="has training runs"),
            Line2D([], [], color=_CHANGE, linestyle=":", label="model changed"),
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
        return inline_image(figure, "Hit rate, accuracy and distinctness, session by session")


def _draw(axes: Axes, measure: wording.Measure, sessions: Sequence[Session]) -> None:
    axes.set_title(measure.name, loc="left", fontweight="bold")
    known = [(n, found) for n, each in enumerate(sessions, 1) if (found := measure.of(each))]
    if not known:
        axes.set_axis_off()
        axes.text(0, 0.9, fill(measure.lacking, 34), va="top", color=_CHANCE)
        return
    for place, session in enumerate(sessions, start=1):
        if session.training_runs:
            axes.axvspan(place - 0.5, place + 0.5, color=_TRAINING, linewidth=0)
        if session.model_changed:
            axes.axvline(place - 0.42, color=_CHANGE, linestyle=":")
    places = np.array([place for place, _ in known])
    numbers = [(found.value, *found.interval, found.chance) for _, found in known]
    values, low, high, chance = measure.scale * np.array(numbers).T
    axes.hlines(chance, places - 0.5, places + 0.5, _CHANCE, "dashed", linewidth=1)
    axes.vlines(places, low, high, _VALUE, linewidth=1)
    axes.plot(places, values, color=_VALUE, marker="o", markersize=5)
    ticks = wording.tick_texts(sessions, False, _MOST_TICKS)
    axes.set_xticks([place for place, _ in ticks], [text for _, text in ticks])
    axes.set_xlim(0.5, len(sessions) + 0.5)
    axes.set(xlabel=wording.axis_text(sessions, False), ylabel=measure.axis)
    if measure.is_share:
        axes.set_ylim(0, 103)
