"""What to do when a subject returns, from how today's signal compares with the model's."""

from dataclasses import dataclass
from enum import Enum

from bcigui.guard.faults import Verdict

# Of `Centre.unlikeness`. docs/return-visits.md has what real recordings give.
_AS_IN_ONE_SITTING, _AS_ANOTHER_PERSON = 0.5, 0.9


class Advice(Enum):
    """The four things that an operator can do next."""

    GO_ON = "go on"
    MEND = "mend"
    RECENTRE = "re-centre"
    CALIBRATE = "calibrate"


@dataclass(frozen=True)
class DayCheck:
    """An advice, and the sentence that gives it."""

    advice: Advice
    text: str


def day_check(verdict: Verdict, unlikeness: float | None) -> DayCheck:
    """`unlikeness` is None for a model that keeps no centre, which leaves only the guard's word."""
    if verdict.faults:
        what = "that" if verdict.channels else "the reference, the gain or the rate"
        advice = f"Mend {what}, and the check runs again. If all is in order, calibrate again."
        return DayCheck(Advice.MEND, f"{verdict.text}. {advice}")
    if unlikeness is None:
        return DayCheck(Advice.GO_ON, "No electrode is unlike the model's training. Go on.")
    if unlikeness < _AS_IN_ONE_SITTING:
        return DayCheck(Advice.GO_ON, "Today's signal is like the model's. Go on.")
    if unlikeness < _AS_ANOTHER_PERSON:
        text = "Today's signal differs from the model's, as when the cap sits otherwise. Re-centre."
        return DayCheck(Advice.RECENTRE, text)
    return DayCheck(
        Advice.CALIBRATE,
        "Today's signal is as unlike the model's as another person's. See that the subject, the "
        "cap and its leads are the right ones, and then calibrate again.",
    )
