"""What stands for a task in its cue: a picture, or a symbol that never points the wrong way."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter

from bcigui.common.errors import BciguiError
from bcigui.control.commands import Command
from bcigui.ui.drawing.task_styles import TaskStyle, task_styles

Sign = TaskStyle | QImage
ARROWS = ("left", "right", "up", "down")
WAYS = {Command.LEFT: "left", Command.RIGHT: "right", Command.FORWARD: "up"}
_MOST_PIXELS = 1024  # across, so that painting a cue stays quick


def named_ways(task: str) -> list[str]:
    return [word for word in re.findall("[a-z]+", task.lower()) if word in ARROWS]


def cue_styles(tasks: Sequence[str], ways: Mapping[str, str | None]) -> dict[str, TaskStyle]:
    """`ways` is where each task moves the feedback. An arrow that says otherwise becomes a disc."""
    styles = {}
    for task, style in zip(tasks, task_styles(tasks), strict=False):
        way = ways.get(task)
        if way and way in named_ways(task):
            style = replace(style, shape=way)
        elif style.shape in ARROWS and style.shape != way:
            style = replace(style, shape="circle")
        styles[task] = style
    return styles


def read_picture(path: Path) -> QImage:
    reader = QImageReader(str(path))
    reader.setAutoTransform(True)
    if (image := reader.read()).isNull():
        raise BciguiError(f"The cue's picture {path} cannot be read. Save it again as PNG.")
    if max(image.width(), image.height()) <= _MOST_PIXELS:
        return image
    keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    return image.scaled(_MOST_PIXELS, _MOST_PIXELS, keep, smooth)


def paint_sign(painter: QPainter, sign: Sign, centre: QPointF, size: float) -> None:
    if isinstance(sign, TaskStyle):
        sign.paint(painter, centre, size)
        return
    box = QRectF(
        QPointF(), QSizeF(sign.size()).scaled(size, size, Qt.AspectRatioMode.KeepAspectRatio)
    )
    box.moveCenter(centre)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(box, sign)
