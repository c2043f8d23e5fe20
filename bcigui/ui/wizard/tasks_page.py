"""Map the recordings' events to tasks."""

from collections import Counter

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox

from bcigui.decoders.cued import CuedRecording, with_rest
from bcigui.decoders.training_checks import mapped_tasks
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, suggest_tasks
from bcigui.ui.widgets import STRETCH, OptionalNumber, column, fill_table, row, set_tip, table
from bcigui.ui.wizard.draft import Draft
from bcigui.ui.wizard.page import Page

IGNORE = "(ignore)"
USUAL_TASKS = ("left", "right", "rest", "feet", "fists", "tongue", "word")
_ALL_FILES = -1
_MOST_ROWS = 200


class TasksPage(Page):
    """A row for each event's name, or for each name in each file where their meanings differ."""

    def __init__(self, draft: Draft) -> None:
        super().__init__(
            draft,
            "Tasks",
            "Say which mental task each event asked for. Pick a name or type your own.",
        )
        self._recordings: list[Recording] = []
        self._tasks: list[dict[str, str]] = []
        self.boxes: dict[tuple[int, str], QComboBox] = {}
        self.table = table(["File", "Event", "Count", "Task"], stretch=3)
        self.table.setSelectionMode(self.table.SelectionMode.NoSelection)
        self.per_file = QCheckBox("Map each file on its own")
        set_tip(self.per_file, "For when one code means different tasks in different files.")
        self.per_file.toggled.connect(self._fill)
        self.skip = QDoubleSpinBox(suffix=" s", singleStep=0.25, maximum=60)
        set_tip(
            self.skip, "A pattern covers the last second, so at 1 s it lies wholly in its task."
        )
        self.length = OptionalNumber(suffix=" s", singleStep=0.5, maximum=600)
        self.length.setSpecialValueText("As recorded")
        set_tip(self.length, "As recorded: each event's own duration, or 4 s if it has none.")
        for box in (self.skip, self.length):
            box.valueChanged.connect(self.review)
        self.rank = QCheckBox("Find out which tasks suit this subject")
        self.rank.toggled.connect(self.review)
        timing = row(
            "Skip after a cue", self.skip, "   Task length", self.length, STRETCH, self.per_file
        )
        self.set_content(column(self.table, timing, self.rank, margin=8))

    def initializePage(self) -> None:
        if self._recordings != self.draft.cued:
            chosen = dict(zip(self._recordings, self._tasks, strict=True))
            self._recordings = self.draft.cued
            self._tasks = [chosen.get(each) or suggest_tasks(each) for each in self._recordings]
            meanings = {item for tasks in self._tasks for item in tasks.items()}
            self.per_file.setChecked(len(meanings) > len(dict(meanings)))
            self.skip.setValue(TaskMapping().skip_for(self._recordings[0].signal))
            self._fill()
        self.review()

    def gather(self) -> str:
        skip, length = self.skip.value(), self.length.value() or None
        cued = [
            CuedRecording(recording, TaskMapping(dict(tasks), skip, length))
            for recording, tasks in zip(self._recordings, self._tasks, strict=True)
        ]
        self.draft.inputs = with_rest(cued, self.draft.resting)
        self.draft.rank_tasks = self.rank.isChecked()
        trials = [
            (trial, 0.0 if item.at_rest else skip)
            for item in self.draft.inputs
            for trial in item.mapping.trials(item.recording.events)
        ]

        def amount(task: str) -> str:
            lengths = [
                max(0, each.stop - each.start - lost) for each, lost in trials if each.task == task
            ]
            return f"{task}: {len(lengths)} trials, {sum(lengths):.0f} s"

        return "   ·   ".join(map(amount, mapped_tasks(self.draft.inputs)))

    def _fill(self) -> None:
        per_file = self.per_file.isChecked()
        counts = Counter(
            (file if per_file else _ALL_FILES, event.name)
            for file, recording in enumerate(self._recordings)
            for event in recording.events
        )
        keys = sorted(key for key, _ in counts.most_common(_MOST_ROWS))
        names = {file: recording.name for file, recording in enumerate(self._recordings)}
        fill_table(self.table, [(names.get(key[0], "All"), key[1], counts[key]) for key in keys])
        self.table.setColumnHidden(0, not per_file)
        self.boxes = {key: self._task_box(*key) for key in keys}
        for number, box in enumerate(self.boxes.values()):
            self.table.setCellWidget(number, 3, box)
            self.table.setRowHeight(number, box.sizeHint().height() + 4)
        self._read_boxes()

    def _task_box(self, file: int, event: str) -> QComboBox:
        mappings = self._tasks if file == _ALL_FILES else [self._tasks[file]]
        task = next((tasks[event] for tasks in mappings if tasks.get(event)), IGNORE)
        box = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        box.setAccessibleName(f"Task of {event}")
        box.setMaximumWidth(260)
        box.addItems(list(dict.fromkeys([IGNORE, task, event, *USUAL_TASKS])))
        box.setCurrentText(task)
        box.currentTextChanged.connect(self._read_boxes)
        return box

    def _read_boxes(self) -> None:
        self._tasks = [
            {
                event: "" if box.currentText() == IGNORE else box.currentText().strip()
                for (owner, event), box in self.boxes.items()
                if owner in (file, _ALL_FILES)
            }
            for file in range(len(self._recordings))
        ]
        self.review()
