"""Checks that the demo's subject drives by skill, not by luck: `python -m benchmarks.driving`.

The tests run the same check on fewer seeds.
"""

from bcigui.experiment.demo import DEMO_SKILL, run_demo


def check_skill_beats_luck(seeds: int = 10, seconds: int = 120) -> str:
    skilled, unskilled = (
        [run_demo(seed, skill, seconds) for seed in range(seeds)] for skill in (DEMO_SKILL, 0.0)
    )
    reached = sum(result.targets_reached for result in skilled)
    by_chance = sum(result.targets_by_chance for result in skilled)
    without_skill = sum(result.targets_reached for result in unskilled)
    collisions = sum(result.collisions for result in skilled + unskilled)
    figures = (
        f"{reached} targets, {by_chance} with random commands, {without_skill} without skill; "
        f"{collisions} collisions"
    )
    assert reached >= 3 * by_chance, figures
    assert without_skill < reached / 2, figures
    assert collisions == 0, figures
    return figures


if __name__ == "__main__":
    print(check_skill_beats_luck())
