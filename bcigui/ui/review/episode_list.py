"""The sortable list of errors, inconsistent stretches and transitions, with the filters."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QHeaderView, QTableView, QWidget

from bcigui.evaluation.wording import clock_text
from bcigui.review.episodes import (
    KIND_NAMES,
    STRETCH_KINDS,
    TRANSITION_KINDS,
    Episodes,
    Filter,
    Kind,
    episode_table,
)
from bcigui.review.review import Review
from bcigui.ui.review.desk import Desk
from bcigui.ui.widgets import STRETCH, button, choice, column, label, row, set_up_table

_COLUMNS = {"Time": "time", "Lasts": "seconds", "Kind": "kind", "Cue": "cue", "Decision": "label"}
_WIDEST = ("00:00.0", "00.0 s", "Unintentional", "right", "unknown")
_KINDS = {
    "All stretches": None,
    "Errors": (Kind.ERROR,),
    "Inconsistent stretches": (Kind.INCONSISTENT,),
    "Artefacts": (Kind.ARTEFACT,),
    "All transitions": TRANSITION_KINDS,
    "Unintentional transitions": (Kind.UNINTENTIONAL,),
    "Intentional transitions": (Kind.INTENTIONAL,),
    "Transitions within a class": (Kind.WITHIN,),
}
_Index = QModelIndex | QPersistentModelIndex


class _EpisodeModel(QAbstractTableModel):
    """The listed episodes, for Qt's table.

    An hour has thousands of rows, so cells are made only when they are looked at.
    """

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.episodes: Episodes | None = None
        self._order = (0, Qt.SortOrder.AscendingOrder)

    def show(self, review: Review, episodes: Episodes) -> None:
        self._review, self.episodes = review, episodes
        self.sort(*self._order)

    def as_columns(self) -> dict[str, list[Any]]:
        """The rows in their present order, for saving the table."""
        return {} if self.episodes is None else episode_table(self._review, self.episodes)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = (column, order)
        self.beginResetModel()
        if (episodes := self.episodes) is not None:
            keys = getattr(episodes, list(_COLUMNS.values())[column])
            sign = 1 if order == Qt.SortOrder.AscendingOrder else -1
            self.episodes = episodes[np.lexsort((episodes.time, sign * keys))]
        self.endResetModel()

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.episodes or ())

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        shown = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return list(_COLUMNS)[section] if shown else None

    def data(self, index: _Index, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole or (episodes := self.episodes) is None:
            return None
        names, n = self._review.model.label_names, index.row()
        return (
            clock_text(episodes.time[n], 1),
            f"{episodes.seconds[n]:.1f} s" if episodes.seconds[n] else "",
            KIND_NAMES[episodes.kind[n]],
            names[episodes.cue[n]] if episodes.cue[n] >= 0 else "",
            names[episodes.label[n]],
        )[index.column()]


class EpisodeList(QWidget):
    """The List tab. Its filters apply to the plots too, and choosing a row picks its patterns."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.kind = choice([(text, text) for text in _KINDS], tip="The kind to show")
        self.task = choice([], tip="The cued task to show")
        self.trial = choice([], tip="The trial to show")
        spoiled = [
            ("With or without artefact", None),
            ("Only artefacts", True),
            ("No artefacts", False),
        ]
        self.artefact = choice(spoiled, tip="Gross artefacts and faulty electrodes")
        filters = QGridLayout()
        for number, box in enumerate((self.kind, self.task, self.artefact, self.trial)):
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.activated.connect(self._filter)
            filters.addWidget(box, *divmod(number, 2))
        filters.setColumnStretch(0, 3)
        filters.setColumnStretch(1, 2)

        self.model = _EpisodeModel(self)
        self.table = QTableView()
        self.table.setModel(self.model)
        set_up_table(self.table, "List of stretches")
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.setStyleSheet("QTableView::item, QHeaderView::section { padding: 2px 3px; }")
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setStretchLastSection(True)
        for number, text in enumerate(_WIDEST):
            header.resizeSection(number, self.fontMetrics().horizontalAdvance(text) + 18)
        self.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        self.table.setSortingEnabled(True)
        self.table.selectionModel().selectionChanged.connect(self._show_current)
        desk.stepped.connect(self.step)
        self._count = label(tone="muted")
        back = button("Previous", lambda: self.step(-1), tip="P")
        on = button("Next", lambda: self.step(1), tip="N")
        self.setLayout(column(filters, self.table, row(self._count, STRETCH, back, on), margin=6))

    def prepare(self) -> None:
        review = self._desk.review
        self._listed: Episodes | None = None
        trials = (f"{n}: {trial.task}" for n, trial in enumerate(review.trials, start=1))
        for box, every, names in (
            (self.task, "All tasks", review.model.tasks),
            (self.trial, "All trials", trials),
        ):
            box.clear()
            box.addItem(every)
            for number, name in enumerate(names):
                box.addItem(name, number)
        self.kind.setCurrentIndex(0)
        self.artefact.setCurrentIndex(0)
        self._filter()

    def draw(self) -> None:
        if self._listed is not self._desk.listed:
            self._listed = self._desk.listed
            self.model.show(self._desk.review, self._listed)
            self._count.setText(f"{len(self._listed)} listed")

    def step(self, by: int) -> None:
        """In the order of the list, round its ends."""
        if self._desk.case and (count := self.model.rowCount()):
            rows = self.table.selectionModel().selectedRows()
            self.table.selectRow((rows[0].row() + by) % count if rows else min(by, 0) % count)

    def _filter(self) -> None:
        kinds = _KINDS[self.kind.currentText()]
        task, trial, spoiled = (box.currentData() for box in (self.task, self.trial, self.artefact))
        chosen = Filter(task, trial, spoiled, kinds)
        self._desk.set_filter(chosen, kinds or STRETCH_KINDS)

    def _show_current(self) -> None:
        rows, episodes = self.table.selectionModel().selectedRows(), self.model.episodes
        if rows and episodes is not None:
            desk, episode = self._desk, episodes[np.array([rows[0].row()])]
            desk.pick(int(episode.first[0] + episode.end[0]) // 2)
            desk.select(episode.rows(len(desk.review.time)) if episode.seconds[0] else None, True)
