"""The score of feedback trials in words, the same on the command line and in the window."""

from collections.abc import Sequence

from bcigui.recordings.outcomes import TrialOutcome
from bcigui.recordings.trials import is_rest
from bcigui.scoring.hit_rate import HitRate, hit_rate

OUTCOME_WORDS = {"hit": "Hit", "miss": "Miss", "timeout": "Time-out"}
_FEWEST_TRIALS = 10
_GOOD_ENOUGH = 0.75
_ONE_SIDED = 0.8


def hits_text(score: HitRate) -> str:
    low, high = (f"{100 * end:.0f}" for end in score.interval)
    return (
        f"{score.hits} of {score.trials}: {100 * score.rate:.0f} % "
        f"(95 % interval {low}–{high} %, chance {100 * score.chance:.0f} %)"
    )


def endings_text(score: HitRate) -> str:
    time = f"; {score.seconds_to_hit:.1f} s to a hit" if score.seconds_to_hit else ""
    return f"{score.misses} missed, {score.timeouts} timed out{time}"


def next_step(outcomes: Sequence[TrialOutcome], new_thresholds: bool) -> str:
    """`new_thresholds` is whether some are suggested and not yet taken."""
    if (score := hit_rate(outcomes)) is None:
        return "Practise without help to get a score." if outcomes else ""
    if score.trials < _FEWEST_TRIALS:
        return f"Too few trials to judge. Practise {_FEWEST_TRIALS} or more without help."
    moving = hit_rate(each for each in outcomes if not is_rest(each.task))
    if score.above_chance and score.rate >= _GOOD_ENOUGH and moving and moving.rate >= 0.5:
        return "The subject is in control. Go on to Drive, or raise the thresholds."
    reached = [each.reached for each in outcomes if each.reached and not each.helped]
    usual = max(sorted(set(reached)), key=reached.count, default="")
    if 2 * len(reached) >= score.trials and reached.count(usual) > _ONE_SIDED * len(reached):
        then = ", take the suggested thresholds," * new_thresholds
        return f"The bar nearly always goes to '{usual}'. Re-centre{then} and practise again."
    if new_thresholds:
        return "Take the suggested thresholds, and practise again."
    if score.above_chance:
        return "Better than chance. Practise again with the same model."
    return (
        "Not clearly better than chance. Check the electrodes, and practise again with learning "
        "on. If that does not help, record more and train again."
    )
