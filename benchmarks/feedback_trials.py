"""Our hit rate beside the laboratory's own, for each session of feedback-runs."""

import argparse
import random
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

from bcigui.control.bar_thresholds import EndedTrial, suggest_thresholds
from bcigui.control.bar_trial import BarRule
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.settings import TrainingSettings
from bcigui.evaluation.feedback_trials import judge_trials
from bcigui.evaluation.training_request import TrainingRequest, train_model
from bcigui.loop.bar_beliefs import threshold_for
from bcigui.loop.decision import Decision, decisions_in
from bcigui.loop.offline import decode_recording
from bcigui.recordings.outcomes import TrialOutcome
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, Trial
from bcigui.scoring.hit_rate import HitRate, hit_rate
from benchmarks.material import later_sessions
from benchmarks.report import print_table

HANDS = ("left", "right")
_SHUFFLES = 200
Run = tuple[list[TrialOutcome], list[Decision]]
"""The laboratory's outcomes, and our decisions."""


def their_outcomes(recording: Recording) -> list[TrialOutcome]:
    """Their bar moved for as long as `left` or `right` lasts, and the outcome follows."""
    cues = [each for each in recording.events if each.name in HANDS]
    ends = [each for each in recording.events if each.name in ("hit", "miss", "timeout")]
    return [
        TrialOutcome(cue.name, cue.onset, cue.duration, end.name)  # type: ignore[arg-type]
        for cue, end in zip(cues, ends, strict=True)
    ]


def ours(run: Run, rule: BarRule) -> list[EndedTrial]:
    trials = [Trial(each.task, each.start, each.start + each.seconds) for each in run[0]]
    return list(judge_trials(trials, run[1], rule))


def with_suggestions(runs: Sequence[Run], rule: BarRule) -> Iterator[TrialOutcome]:
    """Each run has the thresholds that the run before it suggested."""
    for run in runs:
        ended = ours(run, rule)
        yield from (each.outcome for each in ended)
        if suggestion := suggest_thresholds(ended, rule):
            rule = replace(rule, own=suggestion.in_place_of(rule.thresholds) or rule.own)


def at_chance(runs: Sequence[Run], rule: BarRule) -> list[HitRate]:
    """With the cues dealt out anew, the decoder knows nothing of them."""
    chance, scores = random.Random(0), []
    for _ in range(_SHUFFLES):
        outcomes = []
        for theirs, decisions in runs:
            cues = chance.sample([each.task for each in theirs], len(theirs))
            dealt = [replace(each, task=cue) for each, cue in zip(theirs, cues, strict=True)]
            outcomes += [each.outcome for each in ours((dealt, decisions), rule)]
        scores.append(_score(outcomes))
    return scores


def sessions_in(folder: Path) -> dict[str, tuple[BarRule, list[Run]]]:
    mapping, models, sessions = TaskMapping({task: task for task in HANDS}), {}, {}
    for name, (calibration, runs) in later_sessions(folder).items():
        if name.startswith("Day"):  # three-days had no feedback
            continue
        if (subject := name.split(",")[0]) not in models:
            cued = [CuedRecording(each.recording, mapping) for each in calibration]
            models[subject] = train_model(TrainingRequest(cued, TrainingSettings()))
        model = models[subject]
        sessions[name] = (
            BarRule(HANDS, threshold=threshold_for(model)),
            [
                (
                    their_outcomes(each.recording),
                    decisions_in(decode_recording(model, each.recording), model.tasks),
                )
                for each in runs
            ],
        )
    return sessions


def _score(outcomes: Sequence[TrialOutcome]) -> HitRate:
    score = hit_rate(outcomes)
    assert score
    return score


def _cells(outcomes: Sequence[TrialOutcome]) -> list[str]:
    score = _score(outcomes)
    return [
        f"{100 * score.rate:.0f} ({100 * score.chance:.0f})",
        f"{score.hits} / {score.misses} / {score.timeouts}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.feedback_trials", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds feedback-runs, at any depth")
    folder = parser.parse_args().folder
    if not (sessions := sessions_in(folder)):
        sys.exit(f"{folder} holds no runs such as A4-calibration-1.edf and A4-feedback1-1.edf.")
    rates, reasons, nulls = [], [], []
    for name, (rule, runs) in sessions.items():
        theirs = [each for run in runs for each in run[0]]
        ended = [each for run in runs for each in ours(run, rule)]
        own = [each.outcome for each in ended]
        rates.append(
            [name, *_cells(theirs), *_cells(own), *_cells([*with_suggestions(runs, rule)])]
        )
        early = [o for o, t in zip(own, theirs, strict=True) if t.outcome != "timeout"]
        leaning = [e.belief and max(HANDS, key=e.belief.__getitem__) for e in ended]
        reasons.append(
            [
                name,
                f"{rule.threshold:.2f}",
                f"{median(each.seconds for each in theirs):.1f} s",
                f"{sum(e.outcome == 'timeout' for e in early)} of {_score(own).timeouts}",
                f"{100 * fmean(a == b.task for a, b in zip(leaning, own, strict=True)):.0f}",
            ]
        )
        scores = at_chance(runs, rule)
        shares = ([s.rate for s in scores], [s.chance for s in scores])
        shares_above = [float(s.above_chance) for s in scores]
        nulls.append([name, *(f"{100 * fmean(each):.1f}" for each in (*shares, shares_above))])
    counts = "Hit / miss / time-out"
    print_table(
        "Hit rate in %, with its chance level",
        ["Session", "Theirs", counts, "Ours", counts, "Ours, suggested thresholds", counts],
        rates,
    )
    print_table(
        "Their trials end when their decoder decides, and ours cannot go on after that",
        [
            "Session",
            "Our threshold",
            "Their median trial",
            "Our time-outs that they cut short",
            "Right side, %",
        ],
        reasons,
    )
    print_table(
        f"With the cues shuffled {_SHUFFLES} times, in %",
        ["Session", "Hit rate", "Chance level shown", "Called better than chance"],
        nulls,
    )


if __name__ == "__main__":
    main()
