"""Saving what is on the screen: plots as PNG or SVG, and tables as CSV."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QMenu, QTableView, QWidget

from bcigui.common.csv_files import table_like, write_csv
from bcigui.common.file_kinds import first_bytes, require_replaceable, starting_with
from bcigui.common.files import replacing
from bcigui.ui import file_dialogs
from bcigui.ui.theme import theme

_PNG_SCALE = 2


@dataclass(frozen=True)
class _Offer:
    """What a widget can be saved as."""

    name: str
    kinds: str
    save: Callable[[QWidget, Path], None]


def offer_picture(widget: QWidget, name: str) -> None:
    _offer(widget, _Offer(name, file_dialogs.PICTURES, save_picture))


def offer_table(view: QTableView, name: str) -> None:
    _offer(view, _Offer(name, file_dialogs.TABLES, save_table))


def fill_save_menu(menu: QMenu, window: QWidget) -> None:
    """With all that can be seen in the window."""
    menu.clear()
    for widget in window.findChildren(QWidget):
        if widget.isVisible() and widget.property("offer"):
            _add_action(menu, widget, "{}…")
    if menu.isEmpty():
        menu.addAction("This step shows no plot or table").setEnabled(False)


def save_picture(widget: QWidget, path: Path) -> None:
    if path.suffix.lower() == ".svg":
        require_replaceable(path, lambda old: b"<svg" in first_bytes(old, 4096))
        data = _as_svg(widget)
    else:
        require_replaceable(path, starting_with(b"\x89PNG"))
        content = QBuffer()
        image = QImage(widget.size() * _PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(_PNG_SCALE)
        _render(widget, image)
        image.save(content, "PNG")  # type: ignore[call-overload]
        data = bytes(content.data().data())
    with replacing(path) as file:
        file.write(data)


def save_table(view: QWidget, path: Path) -> None:
    assert isinstance(view, QTableView)
    columns = _columns(view)
    require_replaceable(path, table_like(list(columns)))
    write_csv(path, columns)


def _columns(view: QTableView) -> Mapping[str, Sequence[Any]]:
    """A model that has `as_columns` gives its numbers; any other, the text that it shows."""
    model = view.model()
    if hasattr(model, "as_columns"):
        return model.as_columns()
    rows = range(model.rowCount())
    return {
        str(model.headerData(n, Qt.Orientation.Horizontal) or f"column {n + 1}"): [
            str(model.index(row, n).data() or "") for row in rows
        ]
        for n in range(model.columnCount())
    }


def _as_svg(widget: QWidget) -> bytes:
    """Qt's SVG clips nothing, or wrongly. So each plot's data are a nested drawing, which clips."""
    plots = _plots(widget)
    boxes, nested = [plot.getViewBox() for plot in plots], b""
    for plot, box in zip(plots, boxes, strict=True):
        area = plot.mapFromScene(box.sceneBoundingRect()).boundingRect()
        at, size = plot.mapTo(widget, area.topLeft()), f"{area.width()} {area.height()}"
        frame = f'<svg x="{at.x()}" y="{at.y()}" width="{area.width()}" height="{area.height()}" '
        frame += f'viewBox="{area.x()} {area.y()} {size}">'
        nested += frame.encode() + re.split(rb"<svg[^>]*>", _drawing(plot), maxsplit=1)[1]
    try:
        for box in boxes:
            box.childGroup.hide()
        drawing = _drawing(widget).rpartition(b"</svg>")[0] + nested + b"</svg>"
    finally:
        for box in boxes:
            box.childGroup.show()
    # Qt names the system's font alone, which another computer may lack.
    return re.sub(rb'(font-family="[^"]*)', rb"\1, sans-serif", drawing)


def _drawing(widget: QWidget) -> bytes:
    content, drawing = QBuffer(), QSvgGenerator()
    drawing.setOutputDevice(content)
    drawing.setResolution(widget.logicalDpiX())
    drawing.setSize(widget.size())
    drawing.setViewBox(widget.rect())
    _render(widget, drawing)
    return bytes(content.data().data())


def _render(widget: QWidget, device: QImage | QSvgGenerator) -> None:
    """Without the pictures that plots keep of their still parts, which are only of screen size."""
    scenes = (view.scene() for view in _plots(widget))
    cached = {item: item.cacheMode() for scene in scenes for item in scene.items()}
    try:
        for item in cached:
            item.setCacheMode(item.CacheMode.NoCache)
        with QPainter(device) as painter:
            painter.fillRect(widget.rect(), theme().surface)
            QWidget.render(widget, painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)
    finally:
        for item, mode in cached.items():
            item.setCacheMode(mode)


def _plots(widget: QWidget) -> list[Any]:
    from pyqtgraph import PlotWidget

    family = (widget, *widget.findChildren(PlotWidget))
    return [each for each in family if isinstance(each, PlotWidget) and each.isVisible()]


def _offer(widget: QWidget, offer: _Offer) -> None:
    def show_menu(at: QPoint) -> None:
        menu = QMenu(widget)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        _add_action(
            menu, widget, f"Save as {'CSV' if isinstance(widget, QTableView) else 'PNG or SVG'}…"
        )
        menu.popup(widget.mapToGlobal(at))

    widget.setProperty("offer", offer)
    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show_menu)


def _add_action(menu: QMenu, widget: QWidget, text: str) -> None:
    offer: _Offer = widget.property("offer")

    def save() -> None:
        name = offer.name.lower().replace(" ", "-")
        if path := file_dialogs.ask_where(
            widget.window(), f"Save: {offer.name}", name, offer.kinds
        ):
            offer.save(widget, path)

    menu.addAction(text.format(offer.name)).triggered.connect(save)
