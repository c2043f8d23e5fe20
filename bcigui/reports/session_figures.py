"""The figures of a session's report. Call them inside `figure_style`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.path import Path as Outline

from bcigui.common.arrays import Floats, Ints
from bcigui.evaluation.space_map import map_space
from bcigui.evaluation.task_marks import OUTLINES, task_marks
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.reports.robot_path import DrivenPath
from bcigui.review.review import Review

_WIDTH = 8.5
_MOST_POINTS = 4000
_RED, _INK, _SHADE = "#c22a2a", "#1c2128", "#e3e5e8"


def quality(review: Review) -> Figure:
    """The amplitude of each channel in each second, as an image."""
    faults = review.faults
    seconds, count = faults.amplitude.shape
    figure = Figure((_WIDTH, 1.2 + 0.09 * min(count, 32)))
    axes, usual = figure.subplots(), float(np.median(faults.amplitude))
    image = axes.imshow(
        faults.amplitude.T, aspect="auto", extent=(0, seconds, count - 0.5, -0.5),
        norm=LogNorm(usual / 5, usual * 5), interpolation="nearest",
    )  # fmt: skip
    step = -(-count // 32)
    axes.set_yticks(range(0, count, step), faults.channels[::step], fontsize=6.5)
    axes.set_xlabel("Time (s)")
    unit = "Root of power" if review.recording.signal.is_table else "RMS, 8–40 Hz (µV)"
    bar = figure.colorbar(image, label=unit, extend="both", pad=0.01)
    bar.minorticks_off()
    ticks = [float(f"{usual * factor:.2g}") for factor in (0.25, 0.5, 1, 2, 4)]
    bar.set_ticks(ticks, labels=[f"{tick:g}" for tick in ticks])
    return figure


def spaces(review: Review) -> Figure:
    """The patterns in both canonical spaces, coloured by cue, or without cues by decision."""
    figure, model = Figure((_WIDTH, 3.9)), review.model
    rows = np.flatnonzero(review.usable if review.scores else review.decoded.valid)
    rows = rows[:: 1 + len(rows) // _MOST_POINTS]
    labels = (review.cues.task if review.scores else review.label)[rows]
    shown = list(range(min(2, len(model.tasks) - 1)))
    for axes, measured in zip(figure.subplots(1, 2), (False, True), strict=True):
        space_map = map_space(model.decoder.analysis_.spaces, measured, shown)
        points = (review.decoded.measured if measured else review.decoded.intentional)[rows]
        points, centres = points[:, shown], space_map.space.dbda_.centres_[:, shown]
        low, high = np.percentile(
            np.concatenate([points, [space_map.low, space_map.high]]), [0.3, 99.7], axis=0
        )
        low, high = np.minimum(low, space_map.low), np.maximum(high, space_map.high)
        reach, heights = space_map.reach, (-space_map.reach, space_map.reach)
        if len(shown) == 1:
            heights = (0, review.recording.duration)
            points = np.column_stack([points, review.time[rows]])
            centres = np.column_stack([centres, np.full(len(centres), heights[1] / 2)])
            low, high = np.append(low, 0), np.append(high, heights[1])
        axes.imshow(
            space_map.disagreement.T, cmap=ListedColormap(["white", _SHADE]), vmin=0, vmax=1,
            origin="lower", extent=(-reach, reach, *heights), aspect="auto",
        )  # fmt: skip
        for task, (colour, shape) in enumerate(task_marks(model.tasks)):
            mine = points[labels % len(model.label_names) == task]
            axes.scatter(*mine.T, s=7, c=colour, marker=_marker(shape), alpha=0.45, linewidths=0)
            if task < len(centres):
                axes.scatter(
                    *centres[task], 110, colour, marker=_marker(shape), edgecolors=_INK, zorder=3
                )
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xlabel="Axis 1 (SD)")
        axes.set_ylabel("Axis 2 (SD)" if len(shown) == 2 else "Time (s)")
        axes.set_title("Measured space" if measured else "Intentional space")
    _legend(figure, review, not review.scores, Patch(color=_SHADE, label="the spaces disagree"))
    return figure


def timeline(review: Review) -> Figure:
    """Lanes of cues, decisions, errors and artefacts over the whole run."""
    figure = Figure((_WIDTH, 2.3))
    axes = figure.subplots()
    colours = to_rgba_array(
        [*(colour for colour, _ in task_marks(review.model.tasks)), _RED, _INK, "w"]
    )
    unknown, red, ink, blank = range(len(colours) - 4, len(colours))
    lanes = {
        "Cue": np.where(review.cues.task < 0, blank, review.cues.task),
        "Decision": review.label % (unknown + 1),
        "Errors": np.where(review.wrong, red, blank),
        "Bi-DBDA": review.decoded.bi_label % (unknown + 1),
        "Artefacts": np.where(review.spoiled, ink, blank),
    }
    for number, values in enumerate(lanes.values()):
        _lane(axes, colours[_on_the_clock(review, values, blank)], number)
    axes.set_yticks(range(len(lanes)), list(lanes))
    axes.set(ylim=(len(lanes) - 0.5, -0.5), xlabel="Time (s)")
    _legend(figure, review, True)
    return figure


def robot_path(drive: DrivenPath) -> Figure:
    """The arena from above, with the way that the robot took."""
    arena = drive.end.shown.arena
    figure = Figure((5.2, 0.7 + 4.6 * arena.height / arena.width))
    axes = figure.subplots()
    for x1, y1, x2, y2 in arena.walls:
        axes.plot([x1, x2], [y1, y2], color=_INK)
    for x, y, radius in arena.obstacles:
        axes.add_patch(Circle((x, y), radius, color="#8b929c"))
    for places, colour, name in (
        (drive.by_decoder, "#2456c4", "decoder"),
        (drive.by_keys, "#b5651d", "arrow keys"),
    ):
        if places:
            axes.plot(*np.array(places).T, color=colour, linewidth=1, label=name)
    axes.plot(*arena.start[:2], "o", color="#1a7f4b", label="start")
    axes.plot(drive.end.shown.x, drive.end.shown.y, "s", color=_RED, label="end")
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _on_the_clock(review: Review, values: Ints, blank: int) -> Ints:
    """One value for each sixteenth of a second, also where a gap left no pattern."""
    clock = np.full(int(review.recording.duration * PATTERN_RATE) + 2, blank)
    clock[np.round(review.time * PATTERN_RATE).astype(int)] = values
    return clock


def _lane(axes: Axes, colours: Floats, number: int) -> None:
    extent = (0, len(colours) / PATTERN_RATE, number + 0.4, number - 0.4)
    axes.imshow(colours[None], aspect="auto", extent=extent, interpolation="nearest")


def _marker(shape: str) -> Outline | str:
    if shape not in OUTLINES:
        return "o"
    return Outline([(x, -y) for x, y in (*OUTLINES[shape], OUTLINES[shape][0])], closed=True)


def _legend(figure: Figure, review: Review, unknown: bool, *more: Patch) -> None:
    names = review.model.label_names if unknown else review.model.tasks
    marks = [
        Line2D([], [], color=colour, marker=_marker(shape), linestyle="", markersize=8)
        for colour, shape in task_marks(review.model.tasks)[: len(names)]
    ]
    texts = [*names, *(str(each.get_label()) for each in more)]
    figure.legend([*marks, *more], texts, loc="outside lower center", ncols=min(len(texts), 7))
