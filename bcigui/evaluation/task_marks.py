"""Each task has one colour and one symbol, in the window and in reports.

Colours are Okabe and Ito's, then Tol's. In the outlines, y points down.
"""

from collections.abc import Sequence

OUTLINES = {
    "left": [(-0.5, 0), (0.45, -0.5), (0.45, 0.5)],
    "right": [(0.5, 0), (-0.45, -0.5), (-0.45, 0.5)],
    "up": [(0, -0.5), (0.5, 0.45), (-0.5, 0.45)],
    "square": [(-0.4, -0.4), (0.4, -0.4), (0.4, 0.4), (-0.4, 0.4)],
    "down": [(0, 0.5), (0.5, -0.45), (-0.5, -0.45)],
    "diamond": [(0, -0.55), (0.5, 0), (0, 0.55), (-0.5, 0)],
    "bow": [(-0.45, -0.45), (0.45, 0.45), (0.45, -0.45), (-0.45, 0.45)],
    "hourglass": [(-0.45, -0.45), (0.45, 0.45), (-0.45, 0.45), (0.45, -0.45)],
    "house": [(0, -0.5), (0.45, -0.1), (0.45, 0.45), (-0.45, 0.45), (-0.45, -0.1)],
    "bar": [(-0.5, -0.2), (0.5, -0.2), (0.5, 0.2), (-0.5, 0.2)],
    "pillar": [(-0.2, -0.5), (0.2, -0.5), (0.2, 0.5), (-0.2, 0.5)],
    "wedge": [(-0.45, -0.45), (0.45, 0.45), (-0.45, 0.45)],
}
_COLOURS = (
    "#1f86c9", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9",
    "#b5a900", "#7a68d6", "#a33a6c", "#44aa99", "#7a7a24", "#aa4499",
)  # fmt: skip
_USUAL_SLOTS = {"left": 0, "right": 1, "word": 2, "forward": 2, "feet": 2, "rest": 3, "fists": 4}
UNKNOWN_MARK = ("#8b929c", "circle")
_SLOTS = list(zip(_COLOURS, OUTLINES, strict=True))


def task_marks(tasks: Sequence[str]) -> list[tuple[str, str]]:
    """The colour and shape of each task, and last those of unknown, so that a label is an index."""
    slots: dict[str, int] = {}
    for name, slot in _USUAL_SLOTS.items():
        for task in tasks:
            if task.lower() == name and slot not in slots.values():
                slots[task] = slot
    # As a cue, an arrow to the left or right would mislead, so those two are given out last.
    free = [slot for slot in (*range(2, len(_SLOTS)), 0, 1) if slot not in slots.values()]
    for number, task in enumerate(task for task in sorted(tasks) if task not in slots):
        slots[task] = free[number % len(free)]
    return [*(_SLOTS[slots[task]] for task in tasks), UNKNOWN_MARK]
