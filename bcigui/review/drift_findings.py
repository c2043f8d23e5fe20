"""Was it drift: something that moved all patterns alike, whatever the task?"""

from collections.abc import Iterator

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.text import listed
from bcigui.decoders.cvt import class_means
from bcigui.features.spectra import NO_POWER
from bcigui.recordings.channels import channel_key
from bcigui.recordings.recording import WINDOW_SECONDS
from bcigui.review.finding import Cause, Finding, trial_means
from bcigui.review.review import Review

_LEAST_SHIFT = 0.75  # standard deviations within a task
_LEAST_FACTOR = 2.5  # of a channel's power
_LEAST_FACTOR_AT_ONE_FREQUENCY = 3.5
_CONFIDENCE = 0.995
_FEWEST_TRIALS = 6
_FEWEST_PATTERNS = 160
_NAMED_CHANNELS = 3


def can_judge_drift(review: Review) -> bool:
    """Whether there are ten seconds of patterns without an artefact."""
    return bool((~review.spoiled).sum() >= _FEWEST_PATTERNS)


def drift(review: Review) -> Iterator[Finding]:
    """At most two findings: a change during the run, and one since training."""
    if not can_judge_drift(review):
        return
    sound = ~review.spoiled
    times = review.time[sound]
    early, late = sound & (review.time <= times[len(times) // 3]), sound.copy()
    late &= review.time >= times[2 * len(times) // 3]

    power = _change(review, _spectra(review, early), late) or _gain_change(review, early, late)
    # A ready-made model's spaces move with its centre, which settles during the run.
    shift = [] if review.model.is_ready_made else _shift_during(review, sound)
    if during := shift + power:
        yield Finding(
            Cause.DRIFT,
            "The patterns drifted during the run",
            "From the first third of the run to the last, " + ", and ".join(during) + ".",
            "Look for drying gel, a slipping cap or a tiring subject. Take a break, then record "
            "and train again.",
            late,
            within_run=True,
        )
    since = _shift_since(review, sound)
    if review.model.task_spectra is not None:
        since += _change(review, dict(enumerate(review.model.task_spectra)), sound)
    if since and not (review.trained_on or review.model.is_ready_made):
        follows = review.model.decoder_name == "bayes"
        lasting = listed(review.faults.lasting, _NAMED_CHANNELS)
        yield Finding(
            Cause.DRIFT,
            "The whole cloud has moved since training",
            f"Compared with training, {', and '.join(since)}."
            + f" The fault at {lasting} may be the cause." * bool(lasting),
            "Check that the cap sits as it did, and retrain with this run added."
            + " Or try bayes, which follows drift." * (not follows),
            sound,
        )


def _shift_since(review: Review, sound: Bools) -> list[str]:
    """On new data the centres also draw together, which must not pass for a shift."""
    model = review.model
    numbers, means = trial_means(
        review.decoded.intentional, review.cues.trial, sound & review.usable
    )
    tasks = np.array([model.tasks.index(review.trials[n].task) for n in numbers], dtype=int)
    if len(numbers) < _FEWEST_TRIALS or len(set(tasks)) < 2:
        return []
    centres = model.decoder.analysis_.spaces.intentional_.dbda_.centres_
    expected = centres[tasks] - centres[tasks].mean(axis=0)
    slope = np.clip(np.vdot(means, expected) / (np.vdot(expected, expected) + 1e-12), 0, 1.5)
    offsets = means - slope * centres[tasks]
    shift = offsets.mean(axis=0)
    size = float(np.linalg.norm(shift))
    error = (offsets @ shift / max(size, 1e-12)).std(ddof=1) / np.sqrt(len(offsets))
    if size < max(_LEAST_SHIFT, _t_limit(len(offsets) - 2) * error):
        return []
    towards = model.tasks[int((centres @ shift / np.linalg.norm(centres, axis=1)).argmax())]
    return [f"all tasks together lie {size:.1f} SD towards '{towards}' in the intentional space"]


def _shift_during(review: Review, sound: Bools) -> list[str]:
    """The slope over time of where each trial lies, relative to the others of its task."""
    rows = sound & review.usable
    columns = np.column_stack([review.time, review.decoded.intentional])
    numbers, means = trial_means(columns, review.cues.trial, rows)
    if len(numbers) < _FEWEST_TRIALS:
        return []
    tasks = np.unique([review.trials[n].task for n in numbers], return_inverse=True)[1]
    within = means - class_means(means, tasks)[tasks]
    times, places, freedom = within[:, 0], within[:, 1:], len(numbers) - tasks.max() - 2
    if freedom < 2:
        return []
    slope = times @ places / (times @ times)
    speed = float(np.linalg.norm(slope))
    residuals = places @ slope / max(speed, 1e-12) - speed * times
    error = np.sqrt(residuals @ residuals / freedom / (times @ times))
    size = speed * np.ptp(review.time[rows]) * 2 / 3
    if size < _LEAST_SHIFT or speed < _t_limit(freedom) * error:
        return []
    return [f"all tasks together moved by {size:.1f} SD in the intentional space"]


def _t_limit(freedom: int) -> float:
    """How many standard errors a shift must reach, for these degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, _CONFIDENCE))


def _spectra(review: Review, rows: Bools) -> dict[int, Floats]:
    """The median spectra under each cue, so that another mix of tasks does not pass for drift."""
    rows = rows & review.cues.counts if review.scores else rows
    cues = review.cues.task
    return {
        task: np.median(review.frames.spectra[rows & (cues == task)], axis=0)
        for task in np.unique(cues[rows]).tolist()
        if (rows & (cues == task)).sum() >= _FEWEST_PATTERNS / 4
    }


def _gain_change(review: Review, early: Bools, late: Bools) -> list[str]:
    """Before the spatial filter, which fills a fading electrode in from its neighbours."""
    faults, cues = review.faults, review.cues.task
    seconds = np.minimum((review.time - WINDOW_SECONDS / 2).astype(int), len(faults.amplitude) - 1)
    levels = 2 * np.log(faults.amplitude[seconds])
    changes = [
        np.median(levels[late & mine], axis=0) - np.median(levels[early & mine], axis=0)
        for mine in (cues == task for task in np.unique(cues))
        if min((early & mine).sum(), (late & mine).sum()) >= _FEWEST_PATTERNS / 4
    ]
    if not changes or len(faults.channels) < 3:
        return []
    change = np.mean(changes, axis=0)
    change = np.where(faults.faulty.mean(axis=0) > 0.5, 0, change - np.median(change))
    decoded = set(map(channel_key, review.model.layout.channels))
    change[[channel_key(name) not in decoded for name in faults.channels]] = 0
    worst = int(np.abs(change).argmax())
    if (factor := np.exp(abs(change[worst]))) < _LEAST_FACTOR:
        return []
    how = f"{'rose' if change[worst] > 0 else 'fell'} {factor:.1f}-fold"
    return [f"the power at {faults.channels[worst]} {how} against the other channels"]


def _change(review: Review, before: dict[int, Floats], rows: Bools) -> list[str]:
    """Patterns are normalised, so the spaces hide a change of level that some decoders feel."""
    after = _spectra(review, rows)
    if not (tasks := sorted(set(before) & set(after))):
        return []
    old, new = (np.array([each[task] for task in tasks]) + NO_POWER for each in (before, after))
    at_each = np.exp(np.log(new / old).mean(axis=0))
    in_all = np.exp(np.log(new.sum(axis=2) / old.sum(axis=2)).mean(axis=0))
    sizes = np.maximum(at_each, 1 / at_each)
    changed = np.maximum(in_all, 1 / in_all) > _LEAST_FACTOR
    changed |= sizes.max(axis=1) > _LEAST_FACTOR_AT_ONE_FREQUENCY
    if not changed.any():
        return []
    layout = review.model.layout
    order = [n for n in np.argsort(-sizes.max(axis=1)) if changed[n]]
    peak = sizes[order[0]].argmax()
    factor = at_each[order[0], peak]
    how = f"rose {factor:.1f}-fold" if factor > 1 else f"fell {1 / factor:.1f}-fold"
    others = listed([layout.channels[n] for n in order[1:]], _NAMED_CHANNELS)
    return [
        f"the power at {layout.channels[order[0]]} {how} around {layout.frequencies[peak]:g} Hz"
        + f" (it changed at {others} too)" * bool(others)
    ]
