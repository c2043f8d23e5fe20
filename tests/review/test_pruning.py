"""Whatever is excluded, every score is of the same test patterns."""

import numpy as np

from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.hierarchy.hierarchical import Hierarchy
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import prepare_training
from bcigui.evaluation.comparison import validated_model
from bcigui.evaluation.task_selection import select_tasks
from bcigui.recordings.edits import Edits, Stretch
from bcigui.recordings.trials import TaskMapping
from tests import material
from tests.review.faults import swapped_cues


def training(*pairs):
    inputs = [
        CuedRecording(each, TaskMapping(), Edits(stretches=tuple(stretches)))
        for each, stretches in pairs
    ]
    return prepare_training(inputs, TrainingSettings())


def test_a_second_that_is_excluded_twice_counts_once():
    stretches = [Stretch(5, 10), Stretch(6, 7), Stretch(8, 12)]
    assert ": 7.0 s." in training((material.recording(2, rounds=4), stretches)).warnings[0]


def test_task_selection_still_tests_on_excluded_trials():
    wrong = swapped_cues(material.recording(2, rounds=4), 2, 3)
    selection = select_tasks(training((wrong, [Stretch(10, 20)])).data)
    assert np.nanmax(selection.recognition) < 0.8  # one trial in four of each task is wrong


def test_a_fold_that_pruning_leaves_without_a_task_is_still_scored():
    first, second = material.recording(2, 0, 3), material.recording(2, 1, 3)
    left = [Stretch(e.onset, e.onset + e.duration) for e in first.events if e.name == "left"]
    scores = validated_model(training((first, left), (second, [])), "dbda")[1]
    assert scores.trials == 12


def test_the_one_level_classifiers_are_scored_on_excluded_trials():
    run, stage = material.recording_with_rest(3, rounds=3), Hierarchy(0.1)
    stage.seconds_ = 1

    def tested(stretches, scored):
        folds = stage.fold_features(training((run, stretches)).data, scored)
        return sum(len(fold.test) for fold in folds)

    assert tested([Stretch(6, 8)], False) < tested([Stretch(6, 8)], True) == tested([], True)
