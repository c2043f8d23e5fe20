"""Cross-validation folds of whole files or whole trials.

Neighbouring patterns share 94 % of their samples, so shuffled patterns would test on what was
trained on.
"""

import numpy as np

from bcigui.common.arrays import Ints

MOST_FILE_FOLDS = 5
TRIAL_FOLDS = 4


def assign_folds(files: Ints, tasks: Ints) -> Ints | None:
    """The fold of each trial, given its file and task, in the order of time.

    Every fold leaves every task to train on. None if a task has only one trial.
    """
    _, file_numbers = np.unique(files, return_inverse=True)
    file_count = int(file_numbers.max()) + 1
    by_file = file_numbers * min(file_count, MOST_FILE_FOLDS) // file_count
    if all(len(set(by_file[tasks == task])) > 1 for task in set(tasks)):
        return by_file

    fewest = int(np.unique(tasks, return_counts=True)[1].min())
    if fewest < 2:
        return None
    # Each task's first trials form the first fold, so a fold is close to one stretch of time.
    by_trial = np.empty(len(tasks), dtype=int)
    for task in set(tasks):
        members = np.flatnonzero(tasks == task)
        by_trial[members] = np.arange(len(members)) * min(fewest, TRIAL_FOLDS) // len(members)
    return by_trial
