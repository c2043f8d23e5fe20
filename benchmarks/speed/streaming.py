"""One streaming step: 32 new samples at 512 Hz, which complete one pattern."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle
from time import thread_time

import numpy as np
from mne.time_frequency import psd_array_welch
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import butter, sosfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import bcigui
from bcigui.common.arrays import Floats
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.decoder import Decoded
from bcigui.experiment.demo import simulated_recording
from bcigui.features.filters import CausalFilter, design_filter
from bcigui.features.frames import BEAT
from bcigui.features.sites import SENSORIMOTOR
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping
from benchmarks.peer import Follower, RecentredPipeline
from benchmarks.speed.caps import CAP_64, subject
from benchmarks.speed.timing import Row, faster

Push = Callable[[Floats], object]

_RATE, _CHUNK = 512, 32
_TURNS, _STEPS_A_TURN = 100, 32
_TEN = ("F3", "F4", "FC1", "FC2", "C3", "C1", "C2", "C4", "CP1", "CP2")  # of Galán 2007


def measure() -> Iterator[Row]:
    yield from _bayes_rows()

    calibration = simulated_recording(subject(), rounds=4)
    model = bcigui.train(calibration, "hr3", channels=_TEN)
    ours, peer = _step_seconds(CAP_64, model.start(calibration.signal).push, _welch(calibration))
    work = "One streaming step of `hr3`, 10 of 64 channels at 512 Hz"
    yield faster(work, ours.mean(), peer.mean(), "CAR, MNE's Welch and scikit-learn's LDA", 5)

    # `riemann` weighs a window at every fourth step, and only such a step is the peer's equal.
    calibration = simulated_recording(subject(SENSORIMOTOR), rounds=4)
    push = bcigui.train(calibration, "riemann").start(calibration.signal).push
    ours, each, fourth = _step_seconds(
        SENSORIMOTOR, push, _pyriemann(calibration, every=1), _pyriemann(calibration, every=BEAT)
    )
    work = "One streaming step of `riemann` that decides, 20 channels at 512 Hz"
    yield faster(work, ours[-1], each.mean(), "pyRiemann's pipeline on each window", 3)
    work = (
        "The same with the three steps between decisions, which feed the plots and the signal guard"
    )
    yield faster(work, ours.sum(), fourth.sum(), "pyRiemann, idle between decisions", 3)


def _bayes_rows() -> Iterator[Row]:
    calibration = simulated_recording(subject(), rounds=4)
    model = bcigui.train(calibration)
    run, decided = model.start(calibration.signal), []
    peer = RecentredPipeline(model.layout, model.tasks)
    peer.fit([CuedRecording(calibration, TaskMapping())])
    ours, theirs = _step_seconds(
        CAP_64, lambda chunk: decided.append(run.push(chunk)), _recentred(peer, calibration)
    )
    if Decoded.join(decided).valid.mean() < 0.99:
        raise RuntimeError("decisions were withheld, which takes less time than making them")
    sites = len(model.layout.decoded)
    work = f"One streaming step of `bayes` that decides, {sites} sites of 64 channels at 512 Hz"
    yield faster(work, ours[-1], theirs[-1], "pyRiemann's pipeline with re-centring", 3)
    work = "The same with the three steps between decisions, one of which has the signal guard"
    yield faster(work, ours.sum(), theirs.sum(), "pyRiemann, idle between decisions", 3)


def _step_seconds(channels: Sequence[str], *pushes: Push) -> Floats:
    """(pushes, the four steps of a beat). All get the same chunks, and take turns.

    In processor time: on a busy machine the longer step would be interrupted more often.
    """
    samples = simulated_recording(subject(channels, session=1), rounds=2).read(0, 48 * _RATE)
    turns = cycle(samples.reshape(-1, _STEPS_A_TURN, _CHUNK, len(channels)))
    seconds = np.empty((_TURNS, len(pushes), _STEPS_A_TURN))
    for turn, chunks in zip(range(_TURNS), turns, strict=False):
        for number, push in enumerate(pushes):
            for step, chunk in enumerate(chunks):
                start = thread_time()
                push(chunk)
                seconds[turn, number, step] = thread_time() - start
    return seconds[1:].reshape(_TURNS - 1, len(pushes), -1, BEAT).mean(axis=(0, 2))


def _cued_windows(recording: Recording, samples: Floats) -> tuple[Floats, list[str]]:
    """(windows, channels, samples), and their tasks."""
    cued = [(int(e.onset) + second, e.name) for e in recording.events for second in range(1, 8)]
    windows = [samples[second * _RATE : (second + 1) * _RATE].T for second, _ in cued]
    return np.array(windows), [task for _, task in cued]


def _welch(calibration: Recording) -> Push:
    picks = [CAP_64.index(name) for name in _TEN]

    def pattern(window: Floats) -> Floats:
        referenced = window[picks] - window.mean(axis=0)
        power, _ = psd_array_welch(
            referenced, _RATE, 8, 30, n_fft=256, n_overlap=128, window="hann", verbose=False
        )
        return (power / power.sum(axis=1, keepdims=True)).ravel()

    windows, tasks = _cued_windows(calibration, calibration.read(0, calibration.sample_count))
    lda = LinearDiscriminantAnalysis().fit([pattern(each) for each in windows], tasks)
    window = np.zeros_like(windows[0])

    def push(chunk: Floats) -> object:
        window[:, :-_CHUNK], window[:, -_CHUNK:] = window[:, _CHUNK:], chunk.T
        return lda.predict_proba(pattern(window)[None])

    return push


def _pyriemann(calibration: Recording, every: int) -> Push:
    """CAR and a causal band-pass, on new samples only and only when a decision is due."""
    sections = butter(4, (8, 30), "bandpass", fs=_RATE, output="sos")
    samples = calibration.read(0, calibration.sample_count)
    passed = sosfilt(sections, samples - samples.mean(axis=1, keepdims=True), axis=0)
    windows, tasks = _cued_windows(calibration, passed)
    # After CAR the plain covariance is singular.
    pipeline = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=1000))
    pipeline.fit(windows, tasks)
    window, state = windows[0].copy(), np.zeros((len(sections), samples.shape[1], 2))
    waiting: list[Floats] = []
    steps = count(1)

    def push(chunk: Floats) -> object:
        waiting.append(chunk)
        if next(steps) % every:
            return None
        new = np.concatenate(waiting).T
        waiting.clear()
        new, state[:] = sosfilt(sections, new - new.mean(axis=0), zi=state)
        window[:] = np.hstack([window[:, new.shape[1] :], new])
        return pipeline.predict_proba(window[None])

    return push


def _recentred(peer: RecentredPipeline, calibration: Recording) -> Push:
    """The peer of `benchmarks.people` as it would run live. It only waits between decisions."""
    assert peer.layout.sites
    columns, matrix = peer.layout.columns_in(calibration.signal), peer.layout.sites.matrix
    band_pass, follower = CausalFilter(design_filter(_RATE, 8, 30, order=4)), Follower(peer.centre)
    window = np.random.default_rng(0).normal(size=(matrix.shape[1], _RATE))
    waiting: list[Floats] = []

    def push(chunk: Floats) -> object:
        waiting.append(chunk)
        if len(waiting) < BEAT:
            return None
        new = band_pass.push(np.concatenate(waiting)[:, columns] @ matrix).T
        waiting.clear()
        window[:] = np.hstack([window[:, new.shape[1] :], new])
        (covariance,) = peer.estimator.transform(window[None])
        return peer.pipeline.predict(follower.centred(covariance)[None])

    return push
