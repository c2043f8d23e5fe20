"""The curves of Figures 3 and 4 of de Sa 2012, for any d′."""

from dataclasses import dataclass, replace

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.progress import Progress, silent
from bcigui.control.cursor_chain import Pace, against_shift, recommend_positions
from bcigui.control.cursor_rule import CursorRule, Scheme
from bcigui.control.cursor_score import bits

SHIFTS = np.linspace(-1, 1, 21)
PAPER_POSITIONS = (5, 7, 9, 11, 13, 15)


@dataclass(frozen=True, eq=False)
class Figures:
    """Accuracy, steps and bit rate against the shift, and the best number of positions."""

    rule: CursorRule
    pace: Pace
    curves: dict[tuple[Scheme, int], Floats]
    """By scheme and positions: `against_shift` at `SHIFTS`."""
    recommended: int

    def contour(self, bits_per_second: float) -> tuple[Floats, Floats]:
        """The steps and accuracies that give this rate, if all errors are equally likely."""
        count = self.rule.targets
        accuracies, right = np.linspace(1 / count, 1, 120), np.eye(count)
        gained = [
            bits(each * right + (1 - each) / (count - 1) * (1 - right)) for each in accuracies
        ]
        seconds = np.array(gained) / bits_per_second
        return seconds / self.pace.step_seconds - self.pace.overhead_steps, accuracies


def make_figures(
    rule: CursorRule, d_prime: float, pace: Pace, progress: Progress = silent
) -> Figures:
    """Both schemes with the steps of `rule`. Right/left always has two targets."""
    rule = replace(rule, scheme=Scheme.CONTINUE_CHANGE, scaled=rule.variable, shift=0.0)
    direct = replace(rule, scheme=Scheme.RIGHT_LEFT, targets=2)
    counts, curves = sorted({*PAPER_POSITIONS, rule.positions}), {}
    for number, positions in enumerate(counts):
        progress(number / len(counts), "Solving the chains")
        for each in (direct, rule):
            curves[each.scheme, positions] = against_shift(
                replace(each, positions=positions), d_prime, SHIFTS.tolist(), pace
            )
    return Figures(rule, pace, curves, recommend_positions(rule, d_prime, pace))
