"""Was it an electrode, or artefacts?"""

from collections.abc import Iterator

import numpy as np

from bcigui.common.arrays import Bools, runs
from bcigui.evaluation.wording import clock_text
from bcigui.features.quality import ADVICE, Quality
from bcigui.guard.faults import Fault
from bcigui.guard.telling import Spell, spells_in
from bcigui.recordings.edits import Edits
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.review.finding import Cause, Finding, whole_percent
from bcigui.review.review import Review

_FEWEST_SECONDS = 5
_LEAST_SHARE = 0.02
_MOST_NAMED = 4
_FEWEST_DECISIONS = 8
_CLEARLY_MORE = 0.1


def can_judge_signal(review: Review) -> bool:
    """Whether the run has five seconds of patterns that the guard did not withhold."""
    return (
        sum(not each.withheld for each in review.decoded.verdict) >= _FEWEST_SECONDS * PATTERN_RATE
    )


def can_judge_electrodes(review: Review) -> bool:
    """Whether it is raw EEG, and five seconds of its patterns are valid."""
    enough = review.decoded.valid.sum() >= _FEWEST_SECONDS * PATTERN_RATE
    return bool(enough) and not review.model.layout.is_table


def faulty_electrodes(review: Review) -> Iterator[Finding]:
    """The guard's faults in the words of Check and Drive: four, and one finding for the rest."""
    least = max(_FEWEST_SECONDS * PATTERN_RATE, _LEAST_SHARE * len(review.time))
    spells = [each for each in spells_in(review.decoded.verdict) if len(each.rows) >= least]
    found = [_of_a_spell(review, spell) for spell in spells]
    found += _let_through(review, {name for each in spells for name in each.fault.channels})
    yield from found[:_MOST_NAMED]
    if rest := found[_MOST_NAMED:]:
        names = tuple(dict.fromkeys(name for each in rest for name in each.remedy.channels))
        yield Finding(
            Cause.ELECTRODE,
            f"{len(rest)} more {'faults' if rest[1:] else 'fault'} of the signal",
            "; ".join(each.title for each in rest) + ".",
            "With this many, check the cap's fit, the ground and the reference.",
            np.any([each.rows for each in rest], axis=0),
            next(iter(names), ""),
            Edits(channels=names),
        )


def _of_a_spell(review: Review, spell: Spell) -> Finding:
    rows = np.isin(np.arange(len(review.time)), spell.rows)
    done = "Decoding went on."
    if spell.withheld:
        done = f"Decisions were withheld for {spell.withheld / PATTERN_RATE:.0f} s of that."
    return _finding(review, spell.fault, rows, rows.sum() / PATTERN_RATE, done)


def _let_through(review: Review, told: set[str]) -> Iterator[Finding]:
    """Hum, short bursts and marked channels, for which the guard stops nothing."""
    faults, touched = review.faults, review.faults.at(review.time)
    seconds = faults.faulty.sum(axis=0)
    least = max(_FEWEST_SECONDS, _LEAST_SHARE * len(faults.faulty))
    for column in np.argsort(-seconds, kind="stable").tolist():
        name = review.model.layout.inputs[column]
        if name in told or seconds[column] < least or not touched[:, column].any():
            continue
        cause, why = faults.commonest(column), "It came in bursts, mostly too short for the guard."
        if faults.channels[column] in review.recording.bad_channels:
            why = "It was marked bad during the run."
        elif cause == Quality.MAINS:
            why = "The guard does not stop for hum."
        yield _finding(review, Fault(cause, (name,)), touched[:, column], seconds[column], why)


def _finding(review: Review, fault: Fault, rows: Bools, seconds: float, done: str) -> Finding:
    # As the recording spells them, which the model may not.
    spelled = dict(zip(review.model.layout.inputs, review.faults.channels, strict=True))
    names, times = tuple(spelled[name] for name in fault.channels), review.time[rows]
    return Finding(
        Cause.ELECTRODE,
        fault.text,
        f"For {seconds:.0f} s, between {clock_text(times[0])} and {clock_text(times[-1])}. "
        + done
        + _cost(review, rows),
        ADVICE[fault.cause] + " For this run, exclude it and retrain." * (len(names) == 1),
        rows,
        next(iter(names), ""),
        Edits(channels=names),
    )


def artefacts(review: Review) -> Iterator[Finding]:
    """Those that no single electrode explains."""
    lost = ~review.decoded.valid & ~review.faults.any_at(review.time)
    lost &= [not verdict.withheld for verdict in review.decoded.verdict]
    if lost.sum() < max(_FEWEST_SECONDS * PATTERN_RATE, _LEAST_SHARE * len(lost)):
        return
    count = sum(bool(lost[start]) for start, _ in runs(lost))
    yield Finding(
        Cause.ARTEFACTS,
        f"Artefacts spoiled {whole_percent(lost.mean())} of the patterns",
        f"For {lost.sum() / PATTERN_RATE:.0f} s, in {count} stretch{'es' * (count > 1)}, the "
        "signal was flat, missing or far larger than in training, and no one electrode "
        "explains it. The decoder said unknown there.",
        "Ask the subject to keep the jaw and head still, and check the reference and the unit.",
        lost,
    )


def _cost(review: Review, during: Bools) -> str:
    """A sentence that compares the errors during a fault with the others; empty if too few."""
    failed = review.decoded.label != review.cues.task
    inside, outside = failed[review.scored & during], failed[review.scored & ~during]
    if min(len(inside), len(outside)) < _FEWEST_DECISIONS:
        return ""
    worse = inside.mean() > outside.mean() + _CLEARLY_MORE
    return (
        f" {'Errors coincide with it' if worse else 'Errors were not clearly more common'}: "
        f"{whole_percent(inside.mean())} of the decisions were wrong or unknown then, and "
        f"{whole_percent(outside.mean())} otherwise."
    )
