"""Was it an electrode, or artefacts?"""

from collections.abc import Iterator

import numpy as np

from bcigui.common.arrays import Bools, runs
from bcigui.common.text import listed
from bcigui.evaluation.wording import clock_text
from bcigui.features.quality import ADVICE
from bcigui.guard.telling import spells_in
from bcigui.recordings.edits import Edits
from bcigui.recordings.recording import PATTERN_RATE
from bcigui.review.finding import Cause, Finding, whole_percent
from bcigui.review.review import Review

_FEWEST_SECONDS = 5
_LEAST_SHARE = 0.02
_MOST_NAMED = 4
_FEWEST_DECISIONS = 8
_CLEARLY_MORE = 0.1
_NOISY = "had several times the amplitude, swing, hiss or hum of a sound electrode."


def can_judge_signal(review: Review) -> bool:
    """Whether the run has five seconds of patterns that the guard did not withhold."""
    return (
        sum(not each.withheld for each in review.decoded.verdict) >= _FEWEST_SECONDS * PATTERN_RATE
    )


def can_judge_electrodes(review: Review) -> bool:
    """Whether five seconds of its patterns are valid."""
    return bool(review.decoded.valid.sum() >= _FEWEST_SECONDS * PATTERN_RATE)


def faulty_electrodes(review: Review) -> Iterator[Finding]:
    """A finding for each of the worst four, and one for all the rest."""
    faults, touched = review.faults, review.faults.at(review.time)
    seconds = faults.faulty.sum(axis=0)
    least = max(_FEWEST_SECONDS, _LEAST_SHARE * len(faults.faulty))
    worst = [int(n) for n in np.argsort(-seconds, kind="stable") if seconds[n] >= least]
    for column in worst[:_MOST_NAMED]:
        name, when = faults.channels[column], np.flatnonzero(faults.faulty[:, column])
        flat = faults.flat[:, column].sum() > len(when) / 2
        throughout = len(when) == when[-1] + 1 - when[0]
        yield Finding(
            Cause.ELECTRODE,
            f"{name} was {'flat' if flat else 'loose or noisy'} for {len(when)} s",
            f"{'Between' if throughout else 'On and off between'} {clock_text(when[0])} and "
            f"{clock_text(when[-1] + 1)}, {name} "
            + ("had little or no signal." if flat else _NOISY)
            + " It was marked bad during the run." * (name in review.recording.bad_channels)
            + _cost(review, touched[:, column]),
            "Reseat it and add gel before the next run. For this one, exclude it and retrain.",
            touched[:, column],
            name,
            Edits(channels=(name,)),
        )
    if rest := worst[_MOST_NAMED:]:
        names = tuple(faults.channels[column] for column in rest)
        yield Finding(
            Cause.ELECTRODE,
            f"{len(rest)} more {'electrodes were' if rest[1:] else 'electrode was'} faulty",
            f"{listed(names)}, for {seconds[rest[-1]]} s or more.",
            "With this many, check the cap's fit, the ground and the reference.",
            faults.any_at(review.time, rest),
            names[0],
            Edits(channels=names),
        )


def guarded_faults(review: Review) -> Iterator[Finding]:
    """What the guard named, as it does in Check and Drive, unless a finding above tells of it."""
    told = {name for each in faulty_electrodes(review) for name in each.remedy.channels}
    least = max(_FEWEST_SECONDS * PATTERN_RATE, _LEAST_SHARE * len(review.time))
    spells = [
        spell
        for spell in spells_in(review.decoded.verdict)
        if len(spell.rows) >= least
        and not (spell.fault.channels and told >= {*spell.fault.channels})
    ]
    for spell in spells[:_MOST_NAMED]:
        fault, rows = spell.fault, np.isin(np.arange(len(review.time)), spell.rows)
        yield Finding(
            Cause.ELECTRODE,
            fault.text,
            f"For {rows.sum() / PATTERN_RATE:.0f} s, from {clock_text(review.time[rows][0])} on. "
            + (
                f"Decisions were withheld for {spell.withheld / PATTERN_RATE:.0f} s of that."
                if spell.withheld
                else f"Decoding went on.{_cost(review, rows)}"
            ),
            ADVICE[fault.cause],
            rows,
            next(iter(fault.channels), ""),
            Edits(channels=fault.channels),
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
