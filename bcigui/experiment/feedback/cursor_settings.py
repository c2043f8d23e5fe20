"""The operator's settings of the cursor, and how a model's evidence becomes its scores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.control.cursor_chain import D_PRIME_RANGE
from bcigui.control.cursor_rule import CursorRule
from bcigui.decoders.model import Model
from bcigui.recordings.trials import REST

SATISFIED, DISSATISFIED = MOODS = ("satisfied", "dissatisfied")
LONGEST_REACTION = 2.0


@dataclass(frozen=True)
class CursorSettings(CursorRule):
    """The rule, and what only a live cursor needs."""

    tasks: tuple[str, ...] = ()
    """For left or continue, then for right or change. A model without them uses `usual_pair`."""
    reaction_seconds: float = 0.5
    """The wait after a turn, where the subject must answer it, before the next window begins."""
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "tasks", tuple(self.tasks))
        if self.tasks and not len(self.tasks) == len(set(self.tasks)) == 2:
            raise BciguiError("The cursor is steered with two tasks. Choose two different ones.")
        if not 0 <= self.reaction_seconds <= LONGEST_REACTION:
            raise BciguiError(
                f"The wait after a turn is {self.reaction_seconds:g} s. "
                f"Give 0 to {LONGEST_REACTION:g} s."
            )

    @classmethod
    def from_stored(cls, values: Mapping[str, Any]) -> "CursorSettings":
        """Keys of a later version are passed over."""
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    def pair_in(self, model: Model) -> tuple[str, ...]:
        known = self.tasks and set(self.tasks) <= set(model.tasks)
        return self.tasks if known else usual_pair(model.tasks)


@dataclass(frozen=True)
class Axis:
    """The direction in a model's evidence that tells two tasks apart."""

    tasks: tuple[str, ...]
    d_prime: float
    boundary: float
    sigma: float

    @classmethod
    def of(cls, model: Model, tasks: Sequence[str]) -> "Axis":
        if len(tasks) != 2 or len(set(tasks) & set(model.tasks)) != 2:
            raise BciguiError(f"Give two different tasks of the model: {listed(model.tasks)}.")
        contrast = model.contrast(*tasks)
        if contrast is None or not contrast.sigma > 0:
            raise BciguiError(
                f"The model has no cross-validated d′ for {listed(tasks)}, which the cursor "
                "needs. Train one on a cued run, with several trials of each task."
            )
        if not contrast.d_prime >= D_PRIME_RANGE[0]:
            raise BciguiError(
                f"The model does not tell {listed(tasks)} apart (d′ is {contrast.d_prime:.2f}). "
                "Choose other tasks, or record more and train again."
            )
        return cls(
            tuple(tasks),
            min(contrast.d_prime, D_PRIME_RANGE[1]),
            contrast.boundary,
            contrast.sigma,
        )

    def score(self, evidence: Mapping[str, float]) -> float:
        """In standard deviations from the boundary; above 0 for the first task."""
        first, second = self.tasks
        return (evidence[first] - evidence[second] - self.boundary) / self.sigma


def usual_pair(tasks: Sequence[str]) -> tuple[str, ...]:
    """Left and right where there are such tasks, and rest only if there is no other."""
    ranks = {"left": 0, "right": 1, REST: 3}
    pair = sorted(tasks, key=lambda task: ranks.get(task.lower(), 2))[:2]
    return tuple(sorted(pair, key=lambda task: task.lower() == "right"))


def is_second_model(model: Model) -> bool:
    return set(model.tasks) == set(MOODS)


def require_second_model(model: Model) -> Model:
    """The one that tells the hybrid rule whether the subject is satisfied."""
    if not is_second_model(model):
        raise BciguiError(
            f"The second model must have the tasks {listed(MOODS)}, not {listed(model.tasks)}. "
            "Train it on a run of the protocol 'Cursor with wrong steps'."
        )
    return model
