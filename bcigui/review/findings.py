"""All that a review finds, and its verdict. docs/review.md gives each finding's rule."""

from bcigui.common.text import listed
from bcigui.review.decoder_findings import can_judge_decoder, decoder_habits
from bcigui.review.drift_findings import can_judge_drift, drift
from bcigui.review.finding import Cause, Finding
from bcigui.review.review import Review
from bcigui.review.signal_findings import (
    artefacts,
    can_judge_electrodes,
    can_judge_signal,
    faulty_electrodes,
)
from bcigui.review.task_findings import (
    can_judge_overlap,
    can_judge_trials,
    overlapping_tasks,
    wrong_trials,
)

# In the order in which they should be mended: each can be the cause of those after it.
_SEARCHES = (
    faulty_electrodes,
    artefacts,
    drift,
    wrong_trials,
    overlapping_tasks,
    decoder_habits,
)
_IN_A_SENTENCE = {
    Cause.ELECTRODE: "a faulty electrode",
    Cause.ARTEFACTS: "artefacts",
    Cause.DRIFT: "drift",
    Cause.TRIALS: "trials with the wrong task",
    Cause.SUBJECT: "tasks that look alike",
    Cause.DECODER: "a fault of the decoder",
}
_CAN_JUDGE = {
    Cause.ELECTRODE: can_judge_electrodes,
    Cause.ARTEFACTS: can_judge_signal,
    Cause.DRIFT: can_judge_drift,
    Cause.TRIALS: can_judge_trials,
    Cause.SUBJECT: can_judge_overlap,
    Cause.DECODER: can_judge_decoder,
}


def findings_of(review: Review) -> list[Finding]:
    """In the order in which they should be mended."""
    return [finding for search in _SEARCHES for finding in search(review)]


def verdict(review: Review, findings: list[Finding]) -> str:
    """Two sentences: whether decoding beat chance, and what the findings point to."""
    causes = listed([*dict.fromkeys(_IN_A_SENTENCE[each.cause] for each in findings)])
    found = f"The findings point to {causes}." if findings else "No fault was found."
    if review.scores is None:
        lacking = "a decision inside a trial" if review.trials else "cues"
        return f"Without {lacking}, only the signal can be judged. {found}"
    if review.trained_on:
        return f"The model was trained on this run, so the score is inflated. {found}"
    if review.at_rest:
        return f"The run was declared as rest, so each command is a false one. {found}"
    return (
        f"Decoding is {'' if review.scores.above_chance else 'not clearly '}above chance. {found}"
    )


def ruled_out(review: Review, findings: list[Finding]) -> str:
    """Tells the causes that were looked for in vain from those that the run cannot show."""
    searched = list(Cause) if review.scores else [Cause.ELECTRODE, Cause.ARTEFACTS, Cause.DRIFT]
    found = {each.cause for each in findings}
    judged = {cause: _CAN_JUDGE[cause](review) for cause in searched if cause not in found}
    return " ".join(
        f"{opening}: {'; '.join(causes)}."
        for opening, wanted in (("Looked for, and not found", True), ("Could not be judged", False))
        if (causes := [_IN_A_SENTENCE[cause] for cause, can in judged.items() if can == wanted])
    )
