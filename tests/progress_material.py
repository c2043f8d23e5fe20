"""A simulated subject's folder, recorded on several days."""

from datetime import datetime
from unittest import mock

import numpy as np

from bcigui.experiment.rigs.simulated_rig import SimulatedRig
from bcigui.experiment.runs import recorder
from bcigui.loop.changes import SetLearning, SetModel
from bcigui.sources.simulated_subject import SimulatedSubject
from tests import material

RATE, SECONDS = 125, 4


def record(folder, day, *runs, learning=False):
    """Each run is the models that decode it in turn, for three trials of each hand apiece."""
    subject = SimulatedSubject(3, 0.9, session=day, rate=RATE, channels=material.CHANNELS)
    rig, paths, standing = SimulatedRig(subject), [], None
    (session := folder / f"session-{day:02}_2025-03-{day:02}").mkdir(parents=True)
    rig.loop.apply(SetLearning(learning))
    for number, models in enumerate(runs, start=1):
        paths.append(session / f"run-{number:02}_hands.xdf")
        for place, model in enumerate(models):
            if model is not standing:
                rig.loop.apply(SetModel(standing := model))
            if place == 0:
                with mock.patch.object(recorder, "datetime") as clock:
                    clock.now.return_value = datetime(2025, 3, day, 10, number)
                    rig.start_run(paths[-1], None)
            for task in ("left", "right", "right", "left", "left", "right"):
                subject.intend(task)
                rig.conductor.marker(task, rig.clock())
                stamps = [rig.clock() + n / RATE for n in range(SECONDS * RATE)]
                rig._count += SECONDS * RATE
                rig.conductor.feed(subject.read(SECONDS * RATE), np.array(stamps))
                rig.conductor.tick()
        rig.conductor.stop_run()
    rig.close()
    return paths
