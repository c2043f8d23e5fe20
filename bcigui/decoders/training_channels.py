"""Which channels a training uses."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.common.text import listed
from bcigui.decoders.settings import TrainingSettings
from bcigui.features.filters import LARGEST_NUMBER
from bcigui.features.layout import FeatureLayout, make_layout, with_sites
from bcigui.features.sites import MOTOR_SITES, among
from bcigui.features.waves import wave_basis
from bcigui.guard.survey import ElectrodeSurvey
from bcigui.recordings.channels import channel_key, find_channels, standard_name
from bcigui.recordings.recording import Recording
from bcigui.recordings.summary import survey_channels

_SAMPLED_SECONDS = 100
_FEWEST_MOTOR_CHANNELS = 2


def choose_layout(
    recordings: Sequence[Recording],
    settings: TrainingSettings,
    surveys: Collection[ElectrodeSurvey],
    warnings: list[str],
) -> tuple[FeatureLayout, TrainingSettings]:
    """Also the settings, in which the electrodes that failed are now excluded."""
    available, dead = working_channels(recordings, settings.exclude)
    if failed := [name for name in available if any(s.has_failed(name) for s in surveys)]:
        warnings.append(f"Left out because they failed during a recording: {listed(failed)}.")
        settings = without_channels(settings, failed, recordings[0].signal.channels)
        available = working_channels(recordings, settings.exclude)[0]
    if dead:
        warnings.append(f"Left out because they are flat, missing or marked bad: {listed(dead)}.")
    if both := set(map(channel_key, settings.exclude)) & set(
        map(channel_key, settings.channels or ())
    ):
        raise BciguiError(f"{standard_name(both.pop())} is both chosen and excluded. Drop one.")
    if settings.sensorimotor_only:
        available = sensorimotor(available, settings.channels or ())
    first = recordings[0]
    layout = make_layout(
        first.signal, available, settings.channels, settings.spatial_filter, settings.band
    )
    layout.columns_in(first.signal, first.name)
    chosen = settings.channels is not None
    return with_sites(layout, chosen, lambda: _covariance(first, layout)), settings


def sensorimotor(available: Sequence[str], chosen: Sequence[str] = ()) -> list[str]:
    """Those over the motor cortex. The others then stay out of the reference too."""
    if others := [name for name in chosen if name not in among(MOTOR_SITES, chosen)]:
        raise BciguiError(
            f"{listed(others)} is chosen, but not sensorimotor. Drop it, or use the whole head."
        )
    motor = among(MOTOR_SITES, available)
    if len(motor) < _FEWEST_MOTOR_CHANNELS:
        raise BciguiError(
            f"Too few of the channels ({listed(available, 8)}) are known to lie over the motor "
            "cortex. Give them their 10-20 names, such as C3 and C4, or use the whole head."
        )
    return motor


def _covariance(recording: Recording, layout: FeatureLayout) -> Floats:
    """Of the inputs within the band, from seconds spread over the recording that weigh alike."""
    basis, columns = (
        wave_basis(recording.signal.rate, layout.frequencies),
        layout.columns_in(recording.signal),
    )
    length, total = basis.shape[1], np.zeros((len(columns), len(columns)))
    spare = recording.sample_count - length
    for start in np.linspace(0, spare, _SAMPLED_SECONDS * (spare >= 0), dtype=int).tolist():
        samples = recording.read(start, start + length)[:, columns]
        if (np.abs(samples) < LARGEST_NUMBER).all():
            waves = basis @ samples
            total += waves.T @ waves / (np.vdot(waves, waves) + 1e-30)
    return total


def without_channels(
    settings: TrainingSettings, channels: Sequence[str], available: Sequence[str]
) -> TrainingSettings:
    """Those of `channels` that are available become excluded, and are no longer chosen."""
    keys = set(map(channel_key, channels))
    lost = [name for name in available if channel_key(name) in keys]
    if not lost:
        return settings
    chosen = settings.channels and tuple(c for c in settings.channels if channel_key(c) not in keys)
    exclude = tuple(dict.fromkeys((*settings.exclude, *lost)))
    return replace(settings, channels=chosen, exclude=exclude)


def require_working(
    layout: FeatureLayout,
    recordings: Sequence[Recording],
    surveys: Collection[ElectrodeSurvey],
    excluded: Sequence[str],
) -> None:
    """For a layout that is given, and so cannot do without any of its inputs."""
    for recording in recordings:
        layout.columns_in(recording.signal, recording.name)
    working, dead = working_channels(recordings)
    failed = [name for name in working if any(s.has_failed(name) for s in surveys)]
    if lost := among([*dead, *failed, *excluded], layout.inputs):
        raise BciguiError(
            f"The model needs {listed(lost)}, which failed in these recordings, so they would "
            "teach it wrongly. Add other recordings, or train a new model on all of them."
        )


def working_channels(
    recordings: Sequence[Recording], exclude: Sequence[str] = ()
) -> tuple[list[str], list[str]]:
    """The first recording's channels that work in all of them, and those that do not."""
    names = recordings[0].signal.channels
    excluded = find_channels(exclude, names)
    if None in excluded:
        raise BciguiError(
            f"{recordings[0].name} has no channel {exclude[excluded.index(None)]} to exclude. "
            f"Its channels are {listed(names, 64)}."
        )
    wanted = [name for column, name in enumerate(names) if column not in excluded]
    working = wanted
    for recording in recordings:
        marked = np.isin(recording.signal.channels, list(recording.bad_channels))
        dead = survey_channels(recording).dead | marked
        columns = find_channels(working, recording.signal.channels)
        working = [
            n for n, c in zip(working, columns, strict=True) if c is not None and not dead[c]
        ]
        if not working:
            raise BciguiError(
                f"No channel of {recording.name} is left: they are flat, excluded, or not in the "
                "other recordings. Train on recordings with a signal, made with the same cap."
            )
    return working, [name for name in wanted if name not in working]
