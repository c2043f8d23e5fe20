"""Whether distinctness is zero for identical tasks, and steady with fewer trials.

`python -m benchmarks.distinctness FOLDER` takes the left and right hand of runs 4, 8 and 12 of
each PhysioNet subject in the folder of test data.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from bcigui.progress.rhythms import trial_rhythms
from bcigui.recordings.readers import read_recording
from bcigui.recordings.trials import TaskMapping
from bcigui.scoring.distinctness import distinctness

_HANDS = TaskMapping({"T1": "left", "T2": "right"})
_DRAWS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, random = parser.parse_args().folder, np.random.default_rng(0)
    patterns = (
        f"{part}/S*R{n:02}.edf" for part in ("eegmmidb", "eegmmidb-more") for n in (4, 8, 12)
    )
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    found, by_subject = defaultdict(list), defaultdict(list)
    for path in paths:
        recording = read_recording(path)
        trials = trial_rhythms(recording, _HANDS.trials(recording.events), 1.0)
        tasks, windows = zip(*trials, strict=True)
        found["All trials"].append(whole := distinctness(trials))
        by_subject[path.name[:4]].append(whole.value if whole else np.nan)
        for _ in range(_DRAWS):
            for count in (5, 3):
                each_task = (np.flatnonzero(np.array(tasks) == task) for task in sorted({*tasks}))
                drawn = [trials[n] for each in each_task for n in random.permutation(each)[:count]]
                found[f"{count} trials a task"].append(distinctness(drawn))
            shuffled = zip(random.permutation(tasks).tolist(), windows, strict=True)
            found["Cues shuffled"].append(distinctness(list(shuffled)))
    print(f"{len(paths)} runs of {len(by_subject)} subjects\n")
    print("| Trials | Mean | SD | Interval above 0 |\n|---|---|---|---|")
    for name, results in found.items():
        values, errors = np.array([(each.value, each.variance**0.5) for each in results if each]).T
        above = 100 * np.mean(values > 1.96 * errors)
        print(f"| {name} | {values.mean():.2f} | {values.std():.2f} | {above:.0f} % |")
    print("\n" + ", ".join(f"{name} {np.mean(each):.1f}" for name, each in by_subject.items()))


if __name__ == "__main__":
    main()
