"""Scores in words, the same on the command line and in the window."""

from bcigui.evaluation.scores import Scores


def percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f} %"


def interval_text(interval: tuple[float, float]) -> str:
    return f"{100 * interval[0]:.0f}–{100 * interval[1]:.0f} %"


def balanced_accuracy_text(scores: Scores) -> str:
    return (
        f"{percent(scores.balanced_accuracy)} of accepted decisions (95 % interval "
        f"{interval_text(scores.balanced_accuracy_interval)}, chance {percent(scores.chance)})"
    )


def score_rows(scores: Scores) -> list[tuple[str, str]]:
    interval = interval_text(scores.accuracy_interval)
    return [
        ("Scored", f"{scores.decisions} decisions in {scores.trials} trials"),
        ("Accuracy", f"{percent(scores.accuracy)} (95 % interval {interval})"),
        ("Error", percent(scores.error)),
        ("Rejection", percent(scores.rejection)),
        ("Balanced accuracy", balanced_accuracy_text(scores)),
        ("Mutual information", f"{scores.mutual_information:.3f} bit a decision"),
        ("Channel capacity", f"{scores.channel_capacity:.2f} bit/s (Galán's; flatters rejection)"),
    ]
