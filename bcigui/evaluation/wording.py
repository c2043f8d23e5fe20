"""Scores in words, the same on the command line and in the window."""

from bcigui.common.text import listed
from bcigui.decoders.learning import trials_of
from bcigui.decoders.model import Model
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.task_selection import TaskSet


def percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"


def number(value: float | None, digits: int = 2, unit: str = "") -> str:
    return "–" if value is None else f"{value:.{digits}f} {unit}".strip()


def clock_text(seconds: float, digits: int = 0) -> str:
    minutes, rest = divmod(round(seconds, digits) if digits else int(seconds), 60)
    return f"{int(minutes)}:{rest:0{2 + digits + bool(digits)}.{digits}f}"


def interval_text(interval: tuple[float, float]) -> str:
    return f"{100 * interval[0]:.0f}–{100 * interval[1]:.0f} %"


def balanced_accuracy_text(scores: Scores) -> str:
    return (
        f"{percent(scores.balanced_accuracy)} of accepted decisions (95 % interval "
        f"{interval_text(scores.balanced_accuracy_interval)}, chance {percent(scores.chance)})"
    )


def standing_text(model: Model) -> str:
    """How far a model has been tested, in a few words."""
    if model.trials and (accuracy := model.trials.accuracy) is not None:
        return f"{100 * accuracy:.0f} % in {model.trials.counts.sum()} cued trials"
    if model.validated_accuracy is not None:
        return f"{100 * model.validated_accuracy:.0f} % cross-validated"
    return "unvalidated"


def learning_text(before: Model, after: Model) -> str:
    """What came of learning in a run."""
    now, then = trials_of(after), trials_of(before)
    met = int(now.counts.sum() - then.counts.sum()) + now.untested - then.untested
    learned = now.learned - then.learned
    why = "; the others had a bad signal, were undone, or ended with the run" * (learned < met)
    return f"Learned from {learned} of {met} trials{why}."


def commands_text(scores: Scores) -> str:
    if scores.only_rest:
        return f"{percent(scores.false_positive_rate)} of rest"
    at_rest, in_tasks = percent(scores.false_positive_rate), percent(scores.true_positive_rate)
    return f"{at_rest} of rest and {in_tasks} of the tasks"


def score_rows(scores: Scores) -> list[tuple[str, str]]:
    """The name and the text of each score."""
    interval = interval_text(scores.accuracy_interval)
    missed = f"; {percent(scores.missed_changes)} of changes never followed" * bool(
        scores.missed_changes
    )
    at_rest = [
        ("False commands at rest", f"{number(scores.false_commands_per_minute, 1)} a minute"),
        ("Commands in", commands_text(scores)),
    ]
    if scores.only_rest:  # the other scores compare tasks
        scored = ("Scored", f"{scores.decisions} decisions, all at rest")
        return [scored, *at_rest, ("Rejection", percent(scores.rejection))]
    calibration = (
        f"off by {percent(scores.calibration_error)}; Brier score {number(scores.brier_score)}"
    )
    return [
        ("Scored", f"{scores.decisions} decisions in {scores.trials} trials"),
        ("Accuracy", f"{percent(scores.accuracy)} (95 % interval {interval})"),
        ("Error", percent(scores.error)),
        ("Rejection", percent(scores.rejection)),
        ("Balanced accuracy", balanced_accuracy_text(scores)),
        ("Kappa", f"{number(scores.kappa)} (chance 0)"),
        ("Median delay", number(scores.median_delay, 2, "s") + missed),
        ("False switches", f"{scores.false_switches_per_minute:.1f} a minute"),
        *(at_rest if scores.false_positive_rate is not None else []),
        ("Probabilities", calibration),
        ("Mutual information", f"{scores.mutual_information:.3f} bit a decision"),
        ("Channel capacity", f"{scores.channel_capacity:.2f} bit/s (Galán's; flatters rejection)"),
    ]


def task_set_text(tasks: TaskSet) -> str:
    text = f"{listed(tasks.tasks)}: {tasks.performance:.2f}"
    if tasks.interval is None or tasks.chance_of_being_best is None:
        return text
    low, high = tasks.interval
    firsts = 100 * tasks.chance_of_being_best
    return f"{text} ({low:.2f}–{high:.2f}); best in {firsts:.0f} % of resamplings"
