"""Was it the decoder: too slow, too careful, or leaning to one task?"""

from collections.abc import Iterator

import numpy as np

from bcigui.review.finding import Cause, Finding, whole_percent
from bcigui.review.review import Review
from bcigui.scoring.metrics import UNKNOWN

_SETTLING_SECONDS = 2.5
_FEWEST_DECISIONS = 20
_CLEARLY_MORE = 0.25
_MUCH_REJECTION = 0.3


def can_judge_decoder(review: Review) -> bool:
    """Whether there are enough scored decisions to see a habit in."""
    return bool((review.scored & review.usable).sum() >= _FEWEST_DECISIONS)


def decoder_habits(review: Review) -> Iterator[Finding]:
    """Findings of lateness, of much rejection, and of a leaning to one task."""
    if not can_judge_decoder(review):
        return
    yield from _lag(review)
    yield from _rejection(review)
    yield from _bias(review)


def _lag(review: Review) -> Iterator[Finding]:
    """Compares how often the task before is still named, early and late in a trial."""
    before = [review.model.tasks.index(trial.task) for trial in review.trials]
    previous = np.array([UNKNOWN - 1, *before])[np.maximum(review.cues.trial, 0)]
    changed = (
        review.cues.counts & ~review.spoiled & (previous >= 0) & (previous != review.cues.task)
    )
    early = changed & (review.cues.since <= _SETTLING_SECONDS)
    stuck = review.decoded.label == previous
    first, later = stuck[review.scored & early], stuck[review.scored & changed & ~early]
    if (
        min(len(first), len(later)) >= _FEWEST_DECISIONS
        and first.mean() > later.mean() + _CLEARLY_MORE
    ):
        yield Finding(
            Cause.DECODER,
            "The decisions follow a change of task late",
            f"Up to {_SETTLING_SECONDS:g} s after a cue, {whole_percent(first.mean())} of the "
            f"decisions still named the task before; later, {whole_percent(later.mean())}. The "
            "subject's own reaction is part of this.",
            "Compare a quicker decoder in What if, or cue longer tasks.",
            early,
        )


def _rejection(review: Review) -> Iterator[Finding]:
    sound = review.usable & ~review.spoiled
    rejected, scored = sound & (review.label == UNKNOWN), sound & review.scored
    if scored.sum() < _FEWEST_DECISIONS:
        return
    share = rejected[scored].mean()
    if share >= _MUCH_REJECTION:
        yield Finding(
            Cause.DECODER,
            f"The decoder rejected {whole_percent(share)} of sound patterns",
            f"{review.model.decoder_name} said unknown although there was no artefact.",
            "Compare another decoder, threshold or caution in What if.",
            rejected,
        )


def _bias(review: Review) -> Iterator[Finding]:
    """Finds a task that is decided far more often than it is cued."""
    assert review.scores
    counts = np.array(review.scores.confusion)[:, :-1]
    if counts.sum() < _FEWEST_DECISIONS:
        return
    named, cued = counts.sum(axis=0) / counts.sum(), counts.sum(axis=1) / counts.sum()
    task = int((named - cued).argmax())
    if named[task] > cued[task] + _CLEARLY_MORE:
        name = review.model.tasks[task]
        yield Finding(
            Cause.DECODER,
            f"The decoder leans to '{name}'",
            f"It named '{name}' in {whole_percent(named[task])} of its decisions, but that was "
            f"the cue in only {whole_percent(cued[task])}.",
            "Drift does this, and so do tasks that overlap. Retrain with this run added.",
            review.wrong & (review.label == task),
        )
