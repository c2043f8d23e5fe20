"""How each feedback trial of a run ended."""

from dataclasses import dataclass
from typing import Literal, get_args

from bcigui.common.errors import BciguiError
from bcigui.recordings.recording import Recording

Outcome = Literal["hit", "miss", "timeout"]


@dataclass(frozen=True)
class TrialOutcome:
    """The bar began to move at `start`, and the trial ended `seconds` later."""

    task: str
    start: float
    seconds: float
    outcome: Outcome
    helped: bool = False
    """Whether the bar was pulled towards the cue. Such a trial counts in no score."""
    reached: str | None = None
    """The task whose threshold ended the trial, if one did and that is known."""


def outcomes_of(recording: Recording) -> list[TrialOutcome]:
    """Those in the run's log, in order, less any that were discarded. Other files have none."""
    try:
        outcomes = [
            TrialOutcome(
                str(entry["task"]),
                float(entry["start"]),
                float(entry["seconds"]),
                entry["outcome"],
                bool(entry["helped"]),
                None if entry["reached"] is None else str(entry["reached"]),
            )
            for entry in recording.feedback_trials
        ]
        if any(each.outcome not in get_args(Outcome) for each in outcomes):
            raise ValueError("no such outcome")
    except (TypeError, ValueError, LookupError) as error:
        raise BciguiError(
            f"The log of {recording.name} has a damaged feedback trial. Use a backup of the file."
        ) from error
    return outcomes
