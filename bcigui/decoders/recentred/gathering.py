"""From training sessions to sums, with each recording centred on itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from bcigui.common.arrays import Floats, runs
from bcigui.decoders.recentred.centre import Centre
from bcigui.decoders.recentred.sums import Sums
from bcigui.decoders.sessions import Session
from bcigui.decoders.training_set import TrainingSet

_MOST_FOR_A_CENTRE = 1000  # windows
_WINDOWS_AT_ONCE = 120


def gathered(training: TrainingSet, known: Sums) -> tuple[Sums, Centre | None]:
    """The sums of all sessions, and the centre of those that hold several tasks.

    Centring a recording of one task would remove that task. So such recordings are centred
    together, and all are where the tasks cannot be told apart within recordings.
    """
    files = [list(each) for _, each in groupby(training.sessions, lambda session: session.file)]
    files = sorted(filter(_tasks_in, files), key=lambda file: -len(_tasks_in(file)))
    linked = set(np.flatnonzero(known.seconds).tolist())
    for file in files:
        if len(tasks := _tasks_in(file)) > 1 and (tasks & linked or not linked):
            linked |= tasks
    if not known.seconds.any() and not linked >= _tasks_in(training.sessions):
        files = [training.sessions]
    else:
        lone = [file for file in files if len(_tasks_in(file)) == 1 and not file[0].at_rest]
        if len(_tasks_in(together := [session for file in lone for session in file])) > 1:
            files = [*(file for file in files if not any(file is each for each in lone)), together]

    total, centres = known * 0, []
    for file in files:
        sums, centre = _of_one_centre(file, training)
        if not sums.seconds.all():
            sums = sums.aligned_with(known + total)
        total += sums
        if sums.seconds.any():
            centres.append(centre)
    return total, Centre.between(centres) if centres else None


def _tasks_in(sessions: Sequence[Session]) -> set[int]:
    return {task for each in sessions for task in each.cues.task[each.labelled_beats].tolist()}


def _of_one_centre(sessions: Sequence[Session], training: TrainingSet) -> tuple[Sums, Centre]:
    beats = [np.flatnonzero(each.frames.valid & each.frames.on_beat) for each in sessions]

    def compute() -> tuple[Sums, Centre]:
        windows = np.concatenate([s.frames.window[b] for s, b in zip(sessions, beats, strict=True)])
        sample = windows[:: -(-len(windows) // _MOST_FOR_A_CENTRE)]
        centre = Centre.around(np.array([w.waves for w in sample]), training.layout.frequencies)
        total = np.zeros_like(centre.offset)

        def trials() -> Iterator[tuple[int, Floats]]:
            for session, rows in zip(sessions, beats, strict=True):
                cues = session.cues[rows]
                for start, stop in runs(np.where(cues.counts, cues.trial, -1)):
                    training.checkpoint()
                    for first in range(start, stop, _WINDOWS_AT_ONCE):
                        chosen = rows[first : min(stop, first + _WINDOWS_AT_ONCE)]
                        waves = np.array([each.waves for each in session.frames.window[chosen]])
                        features = centre.features(waves)
                        total[:] += features.sum(axis=0)
                        if cues.counts[start]:
                            yield int(cues.task[start]), features

        sums = Sums.of(trials(), len(training.tasks), len(total))
        return sums.shifted(-total / len(windows)), replace(centre, offset=total / len(windows))

    # Folds of whole files hold the very same stretches.
    key = [(each.file, float(each.frames.time[0]), len(each.frames)) for each in sessions]
    return training.whole.shared(f"sums of {key} {sum(map(len, beats))}", compute)
