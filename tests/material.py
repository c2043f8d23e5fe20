"""Simulated recordings and models that several tests share."""

from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np

from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import prepare_training
from bcigui.experiment.demo import simulated_recording
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.loop.loop import Listener
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import array_reader
from bcigui.recordings.trials import TaskMapping
from bcigui.sources.simulated_subject import SimulatedSubject

CHANNELS = ("Fp1", "F3", "C5", "C3", "Cz", "C4", "C6", "P3", "Pz", "P4")
TASKS = ("left", "right", "feet", "rest", "word")
PHYSIONET_EVENTS = {"T0": "rest", "T1": "left", "T2": "right"}
STORED = Path(__file__).parent / "stored"


@cache
def recording(tasks=3, session=0, rounds=6, rate=125.0, seconds=5):
    subject = SimulatedSubject(3, 0.9, session=session, rate=rate, channels=CHANNELS)
    made = simulated_recording(subject, TASKS[:tasks], rounds, seconds, seed=session)
    return replace(made, path=Path(f"simulated-{session}"))


def samples_of(source):
    return source.read(0, source.sample_count).copy()


def with_samples(source, samples, **changes):
    return replace(source, read=array_reader(samples), sample_count=len(samples), **changes)


def training_on(*recordings, mapping=None, **settings):
    inputs = [CuedRecording(each, mapping or TaskMapping()) for each in recordings]
    return prepare_training(inputs, TrainingSettings(**settings))


@cache
def training(tasks=3):
    return training_on(recording(tasks))


@cache
def recording_with_rest(tasks=3, session=0, rounds=6, seconds=5):
    subject = SimulatedSubject(3, 0.9, session=session, rate=125, channels=CHANNELS)
    names = ("rest", *(task for task in TASKS if task != "rest"))[:tasks]
    made = simulated_recording(subject, names, rounds, seconds, seed=session)
    return replace(made, path=Path(f"simulated-rest-{session}"))


@cache
def model(decoder="bi-dbda", tasks=3):
    return training(tasks).fit(decoder)


@cache
def unguarded_model(*arguments):
    """For the test senders' noise, which the signal guard would rightly take for no EEG."""
    return replace(model(*arguments), norms=None, task_spectra=None)


def save_as_fif(source, path):
    import mne

    info = mne.create_info(list(source.signal.channels), source.signal.rate, "eeg")
    raw = mne.io.RawArray(samples_of(source).T * 1e-6, info, verbose="error")
    if source.events:
        columns = zip(*((e.onset, e.duration, e.name) for e in source.events), strict=True)
        raw.set_annotations(mne.Annotations(*map(list, columns)), verbose="error")
    raw.save(path, verbose="error")
    return path


def assert_same(first, second, ignore=()):
    """Two tables of columns are equal to the last bit."""
    for field in fields(first):
        if field.name not in ignore:
            np.testing.assert_array_equal(
                getattr(first, field.name), getattr(second, field.name), err_msg=field.name
            )


def live_decisions(path):
    """The (time, label) of each decision in a recording, as pyxdf reads them."""
    import pyxdf

    streams, _ = pyxdf.load_xdf(path, [{"name": "bcigui-decisions"}], dejitter_timestamps=False)
    return [(float(time), label) for label, time, _ in streams[0]["time_series"]]


class Decided(Listener):
    """Keeps what a loop decides from its latest restart on."""

    def __init__(self, loop):
        self.decisions = []
        loop.listeners.append(self)

    def restarted(self):
        self.decisions = []

    def decided(self, decisions):
        self.decisions += decisions


def replayed_decisions(path):
    """The same from a replay, with the recording's own models and settings."""
    rig = ReplayRig(read_recording(path))
    heard = Decided(rig.loop)
    while rig.playing:
        rig.play(101)
    return [(each.time, each.task or "unknown") for each in heard.decisions]


def scene(rig, feedback="robot"):
    return rig.loop.feedback.all[feedback].scene()
