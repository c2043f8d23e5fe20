"""All that a review finds, and its verdict. docs/review.md gives each finding's rule."""

from bcigui.common.text import listed
from bcigui.review.decoder_findings import decoder_habits
from bcigui.review.drift_findings import drift
from bcigui.review.finding import Cause, Finding
from bcigui.review.review import Review
from bcigui.review.signal_findings import artefacts, faulty_electrodes
from bcigui.review.task_findings import overlapping_tasks, wrong_trials

# In the order in which they should be mended: each can be the cause of those after it.
_SEARCHES = (faulty_electrodes, artefacts, drift, wrong_trials, overlapping_tasks, decoder_habits)
_IN_A_SENTENCE = {
    Cause.ELECTRODE: "a faulty electrode",
    Cause.ARTEFACTS: "artefacts",
    Cause.DRIFT: "drift",
    Cause.TRIALS: "trials with the wrong task",
    Cause.SUBJECT: "tasks that look alike",
    Cause.DECODER: "a fault of the decoder",
}


def findings_of(review: Review) -> list[Finding]:
    return [finding for search in _SEARCHES for finding in search(review)]


def verdict(review: Review, findings: list[Finding]) -> str:
    causes = listed([*dict.fromkeys(_IN_A_SENTENCE[each.cause] for each in findings)])
    found = f"The findings point to {causes}." if findings else "No fault was found."
    if review.scores is None:
        return f"Without cues, only the signal can be judged. {found}"
    if review.trained_on:
        return f"The model was trained on this run, so the score is inflated. {found}"
    return (
        f"Decoding is {'' if review.scores.above_chance else 'not clearly '}above chance. {found}"
    )


def ruled_out(review: Review, findings: list[Finding]) -> str:
    searched = list(Cause) if review.scores else [Cause.ELECTRODE, Cause.ARTEFACTS, Cause.DRIFT]
    found = {each.cause for each in findings}
    clear = [_IN_A_SENTENCE[cause] for cause in searched if cause not in found]
    return f"Looked for, and not found: {'; '.join(clear)}." if clear else ""
