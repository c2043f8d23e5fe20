"""The icon in the forms that Windows and macOS want, drawn from the SVG."""

from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SIDE = 1024  # the largest that macOS shows


def write_icons(svg: Path, folder: Path) -> None:
    drawn = QImage(SIDE, SIDE, QImage.Format.Format_RGBA8888)
    drawn.fill(Qt.GlobalColor.transparent)
    with QPainter(drawn) as painter:
        QSvgRenderer(str(svg)).render(painter)
    image = Image.frombytes("RGBA", (SIDE, SIDE), bytes(drawn.constBits()))
    for suffix in (".ico", ".icns"):
        image.save(folder / (svg.stem + suffix))
