import json

import numpy as np
import pytest
from click.testing import CliRunner

from bcigui import BciguiError
from bcigui.cli import main
from bcigui.evaluation.task_selection import TaskSelection, select_tasks
from bcigui.experiment.demo import simulated_recording
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material


def test_the_measure_gives_le_pavecs_tables():
    recognition = np.array([[np.nan, 34 / 37], [36 / 37, np.nan]])
    selection = TaskSelection(("CB", "C"), recognition, None, [])
    assert selection.performance(0.5)[0, 1] == pytest.approx(0.947, abs=5e-4)
    assert selection.performance(1)[0, 1] == pytest.approx(35 / 37)
    assert [selection.errors[0, 1], selection.errors[1, 0]] == pytest.approx([1 / 35, 3 / 39])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_it_finds_the_pair_that_was_made_easiest(seed):
    # Strong and far apart. Strong tasks that share cortex are no easy pair.
    tasks, easiest = ("feet", "left", "right", "tongue"), ("left", "right")
    skills = {task: 1.0 if task in easiest else 0.1 for task in tasks}
    subject = SimulatedSubject(seed, 0.8, rate=125, channels=material.CHANNELS, task_skill=skills)
    data = material.training_on(simulated_recording(subject, tasks, 6, 10)).data
    selection = select_tasks(data)
    best = selection.ranking(2, 0.5)[0]
    assert best.tasks == easiest
    assert 0.5 < best.interval[0] < best.performance < best.interval[1]
    assert set(easiest) < set(selection.ranking(3, 0.5)[0].tasks)
    assert select_tasks(data, last_trial_only=True).ranking(2, 0.5)[0].interval is None


def test_one_trial_a_task_is_refused():
    with pytest.raises(BciguiError, match="only one trial"):
        select_tasks(material.training_on(material.recording(rounds=1, seconds=10)).data)


def test_the_six_runs_of_s001(data):
    runs = map(str, sorted((data / "eegmmidb").glob("S001*")))
    result = json.loads(CliRunner().invoke(main, ["select-tasks", *runs, "--json"]).stdout)
    assert result["tasks"] == ["feet", "fists", "left", "right"]
    assert (len(result["pairs"]), len(result["triples"])) == (6, 4)
    assert "feet" in result["pairs"][0]["tasks"]
    assert "told apart by their recordings" in result["warnings"][0]
