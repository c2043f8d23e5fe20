"""The strength of the rhythms in each trial, found with no model and no look at the tasks."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.features.filters import LARGEST_NUMBER
from bcigui.features.layout import default_channels
from bcigui.features.spectra import NO_POWER
from bcigui.recordings.recording import WINDOW_SECONDS, Recording
from bcigui.recordings.summary import survey_channels
from bcigui.recordings.trials import Trial

_BANDS = ((8, 13), (13, 21), (21, 31))
_STEP_SECONDS = 0.5
_GROSS = 10  # times the usual power
_RIDGE = 0.03


def trial_rhythms(
    recording: Recording, trials: Sequence[Trial], skip: float
) -> list[tuple[str, Floats]]:
    """Each trial's task and (windows, features): log power, by channel and band.

    All windows are equally long, so that a task whose trials end sooner does not look different.
    """
    columns = _columns(recording)
    found = [
        (number, waves)
        for number, trial in enumerate(trials if columns else ())
        for span in _windows(recording, trial, skip)
        if (waves := _waves(recording, span, columns)) is not None
    ]
    if not found:
        return []
    owners, waves = (np.array(each) for each in zip(*found, strict=True))
    sizes = (np.abs(waves) ** 2).sum(axis=(1, 2))
    sound = sizes <= _GROSS * np.median(sizes)
    owners, waves, sizes = owners[sound], waves[sound], sizes[sound]
    if not recording.signal.is_table:
        waves = waves @ _whitener(waves / np.sqrt(sizes)[:, None, None])
    power, hertz = np.abs(waves) ** 2, _frequencies(recording)
    bands = [band for low, high in _BANDS if (band := (low <= hertz) & (hertz < high)).any()]
    features = np.log(np.hstack([power[:, band].mean(axis=1) for band in bands]) + NO_POWER)
    return [(trials[number].task, features[owners == number]) for number in np.unique(owners)]


def _columns(recording: Recording) -> list[int]:
    names, dead = recording.signal.channels, survey_channels(recording).dead
    bad = recording.bad_channels
    working = [name for name, flat in zip(names, dead, strict=True) if not (flat or name in bad)]
    return [names.index(name) for name in default_channels(working)]


def _frequencies(recording: Recording) -> Floats:
    signal = recording.signal
    if signal.is_table:
        return np.array(signal.frequencies)
    length = int(signal.rate * WINDOW_SECONDS)
    return np.arange(_BANDS[0][0], min(_BANDS[-1][1], length // 2), dtype=float)


def _windows(recording: Recording, trial: Trial, skip: float) -> list[tuple[int, int]]:
    """The sample ranges that end in the part of the trial that counts, and cross no gap."""
    rate, gaps = recording.signal.rate, recording.gaps
    length = 1 if recording.signal.is_table else int(rate * WINDOW_SECONDS)
    first = trial.start + max(skip, 1 / rate)
    ends = np.arange(first, min(trial.stop, recording.duration) + 1e-6, _STEP_SECONDS)
    stops = (min(round(end * rate), recording.sample_count) for end in ends.tolist())
    return [
        (stop - length, stop)
        for stop in stops
        if stop >= length > 0
        for inside in [gaps[bisect_right(gaps, stop - length) : bisect_right(gaps, stop - 1)]]
        if recording.slips.issuperset(inside)
    ]


def _waves(recording: Recording, span: tuple[int, int], columns: list[int]) -> np.ndarray | None:
    """(frequencies, channels) of amplitudes. None where there is no signal."""
    samples, signal = recording.read(*span), recording.signal
    if signal.is_table:
        samples = samples.reshape(len(signal.channels), -1).T
    samples = samples[:, columns]
    if not (np.abs(samples) < LARGEST_NUMBER).all():
        return None
    if signal.is_table:
        waves = np.sqrt(np.abs(samples))
    else:
        tapered = (samples - samples.mean(axis=0)) * np.hanning(len(samples))[:, None]
        waves = np.fft.rfft(tapered, axis=0)[_frequencies(recording).astype(int)]
    return waves if (np.abs(waves) ** 2).sum() > NO_POWER else None


def _whitener(waves: np.ndarray) -> Floats:
    """Takes out what neighbours share, like a Laplacian that needs no positions."""
    rows = waves.reshape(-1, waves.shape[-1])
    variances, axes = np.linalg.eigh((rows.conj().T @ rows).real)
    return np.asarray(axes / np.sqrt(variances + _RIDGE * variances.mean()) @ axes.T)
