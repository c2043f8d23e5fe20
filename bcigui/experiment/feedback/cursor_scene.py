"""The cursor as the subject sees it, and the scenes of a cursor that moves by itself."""

import random
from dataclasses import dataclass

from bcigui.control.cursor_rule import CursorRule, Place, Scheme

SCRIPTED_RULE = CursorRule(Scheme.RIGHT_LEFT, positions=7)


@dataclass(frozen=True)
class CursorScene:
    """Where the cursor is, and which target it should reach."""

    rule: CursorRule
    place: Place
    goal: int
    ended: bool = False

    @property
    def on_course(self) -> bool:
        return self.place.heading == self.goal

    @property
    def reached(self) -> int | None:
        return self.place.arm if self.place.distance >= self.rule.reach else None


def scripted_trial(goal: int, wrong_share: float, chance: random.Random) -> list[CursorScene]:
    """The start, then each step. Some go the wrong way, but never as far as the wrong target."""
    rule, place = SCRIPTED_RULE, Place(goal, 0, goal)
    scenes = [CursorScene(rule, place, goal)]
    while place.distance < rule.reach:
        wrong = place.moved(1 - goal, 1)
        errs = chance.random() < wrong_share and wrong.distance < rule.reach
        place = wrong if errs else place.moved(goal, 1)
        scenes.append(CursorScene(rule, place, goal))
    return scenes
