import numpy as np
import pytest

from bcigui.scoring.distinctness import distinctness


def trials(random, counts, shift=0.0):
    """Windows scatter by 1 about their trial, and trials as much. One task's are shorter."""
    return [
        (task, (random.normal(size=20) + random.normal(size=(length, 20))) + offset)
        for task, count, offset in zip("ab", counts, (0, shift), strict=True)
        for length in random.integers(*((2, 5) if task == "a" else (4, 12)), count)
    ]


@pytest.mark.parametrize("counts", [(3, 3), (4, 12), (15, 15)])
@pytest.mark.parametrize("truth", [0, 5])
def test_it_is_the_squared_distance_whatever_the_number_of_trials(counts, truth):
    random = np.random.default_rng(0)
    found = [distinctness(trials(random, counts, (truth / 20) ** 0.5)) for _ in range(200)]
    values, errors = np.array([(each.value, each.variance**0.5) for each in found]).T
    assert values.mean() == pytest.approx(truth, abs=3 * values.std() / 200**0.5)
    assert np.mean(np.abs(values - truth) < 1.96 * errors) > 0.92


def test_a_task_with_too_few_trials_is_left_out():
    random = np.random.default_rng(0)
    assert distinctness(trials(random, (2, 9))) is None
    found = distinctness([*trials(random, (3, 3)), ("c", np.ones((4, 20)))])
    assert (list(found.pairs), found.trials) == ([("a", "b")], 6)


def test_a_constant_feature_adds_nothing():
    assert distinctness([(task, np.ones((4, 5))) for task in "aaabbb"]).value == 0
