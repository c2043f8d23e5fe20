"""A model and its decisions as a feedback trial takes them, live or from a file."""

import math
from collections.abc import Iterable, Mapping

from bcigui.control.bar_thresholds import first_threshold
from bcigui.decoders.model import Model
from bcigui.loop.decision import Decision
from bcigui.recordings.recording import Event
from bcigui.recordings.trials import TaskMapping


def model_names(
    model: Model, tasks: Iterable[str], mapping: TaskMapping | None = None
) -> dict[str, str]:
    """The model's name for each of a protocol's tasks that it knows."""
    task_of = (mapping or model.mapping()).task_of
    return {
        task: name for task in tasks if (name := task_of(Event(0, 0, task)) or "") in model.tasks
    }


def threshold_for(model: Model) -> float:
    """By its score in cued trials if it has one, and otherwise by its cross-validation."""
    in_use = model.trials.accuracy if model.trials else None
    return first_threshold(model.validated_accuracy if in_use is None else in_use, len(model.tasks))


def trial_belief(decision: Decision, names: Mapping[str, str]) -> dict[str, float] | None:
    """By the protocol's names. None for unknown."""
    if decision.task is None or not all(map(math.isfinite, decision.belief.values())):
        return None
    return {task: decision.belief[name] for task, name in names.items()}
