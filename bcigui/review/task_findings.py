"""Was it the subject: trials with another task, or tasks that look alike?"""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from bcigui.common.arrays import Bools, Floats, Ints
from bcigui.common.text import listed
from bcigui.evaluation.wording import clock_text
from bcigui.recordings.edits import Edits, Stretch
from bcigui.review.finding import Cause, Finding, trial_means, whole_percent
from bcigui.review.review import Review

_OVERLAP_D_PRIME = 1.0  # the best boundary then errs on 31 % of the patterns
_FEWEST_PATTERNS = 8
_FEWEST_TRIALS = 4
_DEVIATIONS_OFF = 3.0
_OF_THE_WAY = 0.7
_LESS_OF_A_TRIAL = 0.1
_MOST_PAIRS = 3


def can_judge_trials(review: Review) -> bool:
    """It takes two tasks that lie apart, with several trials each."""
    if (evidence := _fair_evidence(review)) is None:
        return False
    everything = np.ones(len(evidence), dtype=bool)
    return any(
        (_separation(review, evidence, first, second, everything) or 0) >= _OVERLAP_D_PRIME
        for first, second in combinations(_trials_by_task(review, evidence)[3], 2)
    )


def can_judge_overlap(review: Review) -> bool:
    """Whether some pair of tasks has patterns enough for a d′."""
    evidence = _fair_evidence(review)
    return evidence is not None and any(
        _separation(review, evidence, first, second, review.usable) is not None
        for first, second in combinations(range(len(review.model.tasks)), 2)
    )


def wrong_trials(review: Review) -> Iterator[Finding]:
    """One finding for all trials in which the subject seems to have done another task."""
    evidence = _fair_evidence(review)
    if evidence is not None and (found := _odd_trials(review, evidence)):
        yield _wrong_trials_finding(review, found)


def _sound(review: Review, evidence: Floats) -> Bools:
    return review.usable & ~review.spoiled & ~np.isnan(evidence).all(axis=1)


def _trials_by_task(review: Review, evidence: Floats) -> tuple[Ints, Floats, Ints, list[int]]:
    """Each sound trial's number, mean evidence and task; and the tasks with trials enough."""
    numbers, means = trial_means(evidence, review.cues.trial, _sound(review, evidence))
    tasks = np.array([review.model.tasks.index(review.trials[n].task) for n in numbers], dtype=int)
    common = [task for task in set(tasks) if (tasks == task).sum() >= _FEWEST_TRIALS]
    return numbers, means, tasks, common


def _odd_trials(review: Review, evidence: Floats) -> dict[int, str]:
    """Those that are far from their own task's others, with the task whose trials they are like."""
    numbers, means, tasks, common = _trials_by_task(review, evidence)
    cued = np.bincount(review.cues.trial[review.cues.counts], minlength=len(review.trials))
    spoiled = np.bincount(review.cues.trial[review.cues.counts & review.spoiled], None, len(cued))
    found: dict[int, str] = {}
    for task, other in permutations(common, 2):
        lead = means[:, task] - means[:, other]
        own, theirs = lead[tasks == task], lead[tasks == other]
        off = np.concatenate([own - np.median(own), theirs - np.median(theirs)])
        spread, distance = 1.4826 * np.median(np.abs(off)), np.median(own) - np.median(theirs)
        strayed = np.median(own) - lead > max(_OF_THE_WAY * distance, _DEVIATIONS_OFF * spread)
        typical = np.array([np.median(means[tasks == each], axis=0) for each in common])
        nearest = np.array(common)[_nearest(means[:, common], typical[:, common])]
        odd = (tasks == task) & strayed & (nearest == other) & (distance > _DEVIATIONS_OFF * spread)
        others = ~np.isin(review.cues.trial, numbers[odd])
        # Between tasks that overlap, a trial on the wrong side is only luck.
        if (_separation(review, evidence, task, other, others) or 0) < _OVERLAP_D_PRIME:
            continue
        # A lapse of attention takes part of a trial to the other side; a wrong task takes it all.
        beyond = evidence[:, [task]] - evidence[:, [other]] < np.median(own) - distance / 2
        shares = trial_means(beyond.astype(float), review.cues.trial, _sound(review, evidence))[1]
        odd &= shares[:, 0] >= np.median(shares[tasks == other]) - _LESS_OF_A_TRIAL
        for number in numbers[odd].tolist():
            if spoiled[number] < cued[number] / 2:
                found[number] = review.model.tasks[other]
    return dict(sorted(found.items()))


def overlapping_tasks(review: Review) -> Iterator[Finding]:
    """The closest pairs with d′ under 1. The model is blamed if a fit on this run parts them."""
    evidence, tasks = _fair_evidence(review), review.model.tasks
    if evidence is None:
        return
    kept = ~np.isin(review.cues.trial, list(_odd_trials(review, evidence)))
    pairs = [
        (d_prime, first, second)
        for first, second in combinations(range(len(tasks)), 2)
        if (d_prime := _separation(review, evidence, first, second, kept)) is not None
        and d_prime < _OVERLAP_D_PRIME
    ]
    for d_prime, first, second in sorted(pairs)[:_MOST_PAIRS]:
        names = f"'{tasks[first]}' and '{tasks[second]}'"
        rows = review.usable & np.isin(review.cues.task, (first, second))
        text = f"They lie {max(d_prime, 0):.1f} SD apart (d′), where 2 would be good."
        text += _mix_ups(review, rows, first, second)
        if trained := review.model.contrast(tasks[first], tasks[second]):
            text += f" In training, cross-validated, it was {max(trained.d_prime, 0):.1f}."
        own = (
            _separation(review, fit.evidence, first, second, kept)
            if (fit := review.own_fit)
            else None
        )
        if own is not None and not _judged_by_own_fit(review):
            text += f" A decoder fitted on this run alone gets {max(own, 0):.1f}."
        if own is not None and own >= max(_OVERLAP_D_PRIME, d_prime + 0.5):
            advice = "The subject does them apart, but not as in training. Retrain with this run."
            yield Finding(Cause.DECODER, f"The model mixes up {names}", text, advice, rows)
        else:
            advice = "Agree on more distinct imagery, or replace one: the wizard can rank tasks."
            yield Finding(Cause.SUBJECT, f"{names} overlap", text, advice, rows)


def _separation(
    review: Review, evidence: Floats, first: int, second: int, kept: Bools
) -> float | None:
    """The distance between two tasks in the evidence for one over the other, as d′."""
    lead = evidence[:, first] - evidence[:, second]
    rows = kept & review.usable & ~review.spoiled & np.isfinite(lead)
    high, low = (lead[rows & (review.cues.task == task)] for task in (first, second))
    if min(len(high), len(low)) < _FEWEST_PATTERNS:
        return None
    return float((high.mean() - low.mean()) / (np.sqrt((high.var() + low.var()) / 2) + 1e-12))


def _judged_by_own_fit(review: Review) -> bool:
    """A model has learned the mistakes of its training runs, and one of whole trials says nothing
    of single patterns.
    """
    return review.trained_on or review.model.scores_whole_trials


def _fair_evidence(review: Review) -> Floats | None:
    """(patterns, tasks) from a decoder that has not learned these trials, if there is one."""
    if _judged_by_own_fit(review):
        return review.own_fit.evidence if review.own_fit else None
    return review.decoded.evidence if review.scores else None


def _nearest(points: Floats, centres: Floats) -> Ints:
    """Only differences between the tasks' evidence mean anything."""
    points, centres = (each - each.mean(axis=1, keepdims=True) for each in (points, centres))
    return ((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)


def _mix_ups(review: Review, rows: Bools, first: int, second: int) -> str:
    scored = rows & review.scored
    if review.trained_on or not scored.any():
        return ""
    swapped = review.decoded.label[scored] == first + second - review.cues.task[scored]
    return f" {whole_percent(swapped.mean())} of their decisions named the other."


def _wrong_trials_finding(review: Review, found: dict[int, str]) -> Finding:
    trials = {number + 1: (review.trials[number], task) for number, task in found.items()}
    details = [
        f"Trial {number} at {clock_text(trial.start)} was cued '{trial.task}' but is like '{task}'."
        for number, (trial, task) in trials.items()
    ]
    many, numbers = len(found) > 1, listed([*map(str, trials)], 6)
    stretches = (Stretch(t.start, t.stop, f"Trial {n}, {t.task}") for n, (t, _) in trials.items())
    return Finding(
        Cause.TRIALS,
        f"Trial{'s' * many} {numbers} look{'s' * (not many)} like another task",
        " ".join(details[:6]),
        f"Ask the subject. If the task was wrong, exclude {'them' if many else 'it'} and retrain.",
        np.isin(review.cues.trial, list(found)),
        remedy=Edits(stretches=tuple(stretches)),
    )
