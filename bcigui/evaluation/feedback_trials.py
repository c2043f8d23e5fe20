"""The outcomes that a model gives a recording's trials, by the code that moves the live bar."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from bcigui.control.bar_thresholds import EndedTrial
from bcigui.control.bar_trial import BAR, BarRule, BarTrial
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.loop.bar_beliefs import model_names, threshold_for, trial_belief
from bcigui.loop.decision import Decision, decisions_in
from bcigui.recordings.outcomes import TrialOutcome, outcomes_of
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, Trial, is_rest

_ROUNDING = 1e-6


def trial_outcomes(
    model: Model, recording: Recording, mapping: TaskMapping, decoded: Decoded
) -> list[TrialOutcome]:
    """A run of feedback trials has its own trials, thresholds and help. In any other recording the
    bar runs in the part of each cued trial that counts, by the default rule."""
    decisions = decisions_in(decoded, model.tasks)
    logged = outcomes_of(recording)
    stages = (e.value for e in recording.changes if (e.feedback, e.setting) == (BAR, "stage"))
    if not logged and any(isinstance(stage, dict) and stage.get("task") for stage in stages):
        return []  # every trial was broken off
    if not logged:
        skip = mapping.skip_for(recording.signal)
        trials = [
            Trial(each.task, each.start + skip, stop)
            for each in mapping.trials(recording.events)
            if each.task in model.tasks
            and each.start + skip < (stop := min(each.stop, recording.duration))
        ]
        cued = {each.task for each in trials}
        tasks = tuple(task for task in model.tasks if task in cued or len(cued) < 2)
        rule = BarRule(tasks, threshold=threshold_for(model))
        if any(map(is_rest, cued)):  # a shorter rest would be easier to keep than chance says
            lengths = ([e.stop - e.start for e in trials if e.task == task] for task in cued)
            rule = replace(rule, seconds=min(rule.seconds, *map(median, lengths)))
        return [each.outcome for each in judge_trials(trials, decisions, rule)]
    rule_at = _logged_rules(recording)
    names = model_names(model, rule_at(logged[0].start).tasks, mapping)
    outcomes = []
    for live in logged:
        trial = BarTrial(live.task, live.start, rule_at(live.start))
        # One that ran to its limit ended at the first decision from there on.
        stop = live.start + live.seconds if live.reached else recording.duration
        outcome = _run(trial, stop, decisions, names, rule_at) or trial.cut_short(stop)
        outcomes.append(replace(outcome, helped=outcome.helped or live.helped))
    return outcomes


def judge_trials(
    trials: Sequence[Trial], decisions: Sequence[Decision], rule: BarRule
) -> Iterator[EndedTrial]:
    """Trials that were not made for the bar. The end of each is its time limit, if it is sooner."""
    names = {task: task for task in rule.tasks}
    for each in trials:
        own = replace(rule, seconds=min(rule.seconds, max(each.stop - each.start, _ROUNDING)))
        trial = BarTrial(each.task, each.start, own)
        outcome = _run(trial, each.stop, decisions, names, _always(own))
        outcome = outcome or trial.ran_out(own)
        yield EndedTrial(outcome, trial.mean_belief, trial.peak)


def _run(
    trial: BarTrial,
    stop: float,
    decisions: Sequence[Decision],
    names: dict[str, str],
    rule_at: Callable[[float], BarRule],
) -> TrialOutcome | None:
    first = bisect_right(decisions, trial.start, key=lambda each: each.time)
    last = bisect_right(decisions, stop + _ROUNDING, key=lambda each: each.time)
    for row in range(first, last):
        each = decisions[row]
        if outcome := trial.take(each.time, trial_belief(each, names), rule_at(each.time)):
            return outcome
    return None


def _always(rule: BarRule) -> Callable[[float], BarRule]:
    return lambda _: rule


def _logged_rules(recording: Recording) -> Callable[[float], BarRule]:
    """The rule for a decision at a time. A change comes after the decision at its own sample."""
    settings, times, rules = {}, [], [BarRule()]
    for change in recording.changes:
        if change.feedback == BAR and change.setting in ("plan", "thresholds", "help"):
            settings[change.setting] = change.value
            times.append(change.sample / recording.signal.rate + _ROUNDING)
            rules.append(BarRule.from_settings(settings))
    return lambda time: rules[bisect_right(times, time)]
