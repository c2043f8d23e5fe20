"""A study's report, as one HTML file."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from markupsafe import Markup

from bcigui.common.text import listed
from bcigui.reports.page import figure_style, inline_image, write_page
from bcigui.study.running import Row
from bcigui.study.study_file import Study
from bcigui.study.summary import Mean, SplitSummary, summarise

_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#333333")
_SYMBOLS = "osD^vP"
_MOST_MARKS = 60  # in one figure; more subjects go on in the next
_MOST_SUBJECTS = 16
_DECODERS_A_TABLE = 4


def write_report(study: Study, rows: Sequence[Row], path: Path, command: str, source: str) -> None:
    """`source` is the text of the study's file."""
    splits = summarise(rows)
    write_page(
        "study.html",
        path,
        study=study,
        rows=rows,
        splits=splits,
        figures={split.name: _figures(split) for split in splits},
        decoders_a_table=_DECODERS_A_TABLE,
        failures=places_of(rows, lambda row: filter(None, [row.failure])),
        warnings=places_of(rows, lambda row: row.scores.warnings if row.scores else ()),
        command=command,
        source=source,
        listed=listed,
    )


def places_of(rows: Sequence[Row], messages: Callable[[Row], Iterable[str]]) -> dict[str, str]:
    """Each message once, with the subjects and decoders that it concerns."""
    found: dict[str, list[Row]] = {}
    for row in rows:
        for message in messages(row):
            found.setdefault(message, []).append(row)
    return {
        message: "; ".join(
            listed(list(dict.fromkeys(getattr(row, key) for row in own)), 6)
            for key in ("subject", "split", "decoder")
        )
        for message, own in found.items()
    }


def _figures(split: SplitSummary) -> list[Markup]:
    if not split.cells:
        return []
    groups = [
        (subject, [split.cells.get((subject, decoder)) for decoder in split.decoders])
        for subject in split.test_files
    ]
    if any(mean.count > 1 for mean in split.means.values()):
        groups.append(("Mean", [split.means.get(decoder) for decoder in split.decoders]))
    most = max(1, min(_MOST_SUBJECTS, _MOST_MARKS // len(split.decoders)))
    parts = np.array_split(np.arange(len(groups)), -(-len(groups) // most))
    return [_figure(split, [groups[number] for number in part]) for part in parts]


def _figure(split: SplitSummary, groups: Sequence[tuple[str, list[Mean | None]]]) -> Markup:
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    count = len(split.decoders)
    step = min(0.14, 0.8 / count)
    with figure_style():
        figure = Figure(figsize=(8, 2.9 + 0.2 * (count // 5)))
        axes, handles = figure.subplots(), []
        for number in range(count):
            colour, symbol = _COLOURS[number % len(_COLOURS)], _SYMBOLS[number % len(_SYMBOLS)]
            handles.append(Line2D([], [], color=colour, marker=symbol, linestyle=""))
            for place, (_, means) in enumerate(groups):
                if mean := means[number]:
                    x = place + step * (number - (count - 1) / 2)
                    axes.plot([x, x], 100 * np.array(mean.interval), color=colour, linewidth=1.1)
                    axes.plot(x, 100 * mean.value, color=colour, marker=symbol, markersize=4.5)
        for place, (_, means) in enumerate(groups):
            for chance in {round(100 * mean.chance, 1) for mean in means if mean}:
                axes.hlines(chance, place - 0.5, place + 0.5, "0.45", "dashed", linewidth=0.9)
            if place % 2:
                axes.axvspan(place - 0.5, place + 0.5, color="0.96", linewidth=0, zorder=0)
        handles.append(Line2D([], [], color="0.45", linestyle="dashed", linewidth=0.9))
        names = [textwrap.fill(name, 80 // len(groups), max_lines=4) for name, _ in groups]
        axes.set_xticks(range(len(groups)), names)
        axes.set(xlim=(-0.5, len(groups) - 0.5), ylim=(0, 102), ylabel="Balanced accuracy, %")
        labels = [textwrap.fill(name, 22, max_lines=2) for name in (*split.decoders, "chance")]
        figure.legend(handles, labels, loc="outside upper center", ncols=min(5, len(labels)))
        return inline_image(figure, f"Balanced accuracy of each subject and decoder: {split.name}")
