"""What the window says about the cursor."""

from bcigui.control.cursor_rule import Scheme
from bcigui.control.cursor_score import CursorScore
from bcigui.experiment.feedback.cursor_feedback import CursorView

SCHEMES = {
    Scheme.RIGHT_LEFT: "Right/left",
    Scheme.CONTINUE_CHANGE: "Continue/change",
    Scheme.HYBRID: "Hybrid",
}
SCHEME_TIP = (
    "Right/left: each task is a direction. Continue/change: one task keeps the cursor's direction "
    "and the other turns it, which suffers less from drift. Hybrid: right/left, corrected by a "
    "second model that sees whether the subject is satisfied."
)
SHIFT_TIP = (
    "Moves the boundary between the two tasks, in standard deviations. Above 0 it favours left "
    "and continue. Use it to offset drift, or to imitate it. The results start afresh."
)
D_PRIME_TIP = "The distance between the two tasks' means, in standard deviations of one window."
BIT_RATE_TIP = (
    "The information that a trial's end gives about its goal, divided by a trial's time with its "
    "pauses. It is rough, and too high on average, until there are some dozens of trials."
)


def meanings(scheme: Scheme) -> tuple[str, str]:
    return ("Continue", "Change") if scheme == Scheme.CONTINUE_CHANGE else ("Go left", "Go right")


def instruction(cursor: CursorView) -> str:
    if cursor.axis is None:
        return ""
    pairs = zip(meanings(cursor.settings.scheme), cursor.axis.tasks, strict=True)
    return "   ·   ".join(f"{meaning}: think '{task}'" for meaning, task in pairs)


def results(score: CursorScore) -> str:
    if not score.trials:
        return "No trial finished yet"
    text = f"{score.hits} of {len(score.trials)} hit · {score.mean_steps:.1f} steps each"
    return text if score.bits_per_second is None else f"{text} · {score.bits_per_second:.3f} bit/s"
