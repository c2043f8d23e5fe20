"""What a recording holds, and what looks wrong with it."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bcigui.common.arrays import Bools, Floats
from bcigui.common.text import listed
from bcigui.recordings.recording import Recording

_PLAUSIBLE_UV = (0.1, 1000.0)


@dataclass(frozen=True, eq=False)
class ChannelSurvey:
    """For each channel: its standard deviation, and the share of samples that are no number."""

    deviation: Floats
    missing: Floats

    @property
    def dead(self) -> Bools:
        """Flat, or mostly missing."""
        return (self.deviation <= 1e-6 * np.median(self.deviation)) | (self.missing > 0.5)


@dataclass(frozen=True)
class Summary:
    """What `bcigui info` prints. The fields are the keys of its JSON.

    `events` counts each name. `amplitude_uv` is the channels' median standard deviation, and None
    for a pattern table.
    """

    channels: list[str]
    sampling_rate: float
    samples: int
    events: dict[str, int]
    amplitude_uv: float | None
    simulated: bool
    warnings: list[str]


def survey_channels(recording: Recording) -> ChannelSurvey:
    """One pass over all samples. A pattern table's frequencies are summed for each channel."""
    channels = len(recording.signal.channels)
    count, total, squares = np.zeros((3, channels))
    origin = np.full(channels, np.nan)
    for start, stop in recording.spans():
        values = recording.read(start, stop).reshape(stop - start, channels, -1).sum(axis=2)
        finite = np.abs(values) < 1e100
        # Counting from a first sample keeps a large offset from swamping the sums.
        first = np.where(finite, values, np.nan)[finite.argmax(axis=0), np.arange(channels)]
        origin = np.where(np.isnan(origin), first, origin)
        values = np.where(finite, values - origin, 0.0)
        count += finite.sum(axis=0)
        total += values.sum(axis=0)
        squares += (values**2).sum(axis=0)
    divisor = np.maximum(count, 1)
    variance = np.maximum(squares / divisor - (total / divisor) ** 2, 0.0)
    return ChannelSurvey(np.sqrt(variance), 1 - count / recording.sample_count)


def summarise(recording: Recording) -> Summary:
    """Reads every sample, to warn of flat channels, missing values and an unlikely amplitude."""
    survey = survey_channels(recording)
    names = np.array(recording.signal.channels)
    warnings = list(recording.warnings)
    if flat := names[survey.dead & (survey.missing <= 0.5)].tolist():
        warnings.append(f"Flat channels: {listed(flat)}. Training leaves them out.")
    if gappy := names[survey.missing > 0].tolist():
        warnings.append(
            f"Samples that are not numbers in {listed(gappy)} (up to {survey.missing.max():.1%}). "
            "A decision that needs them is unknown."
        )
    amplitude = None if recording.signal.is_table else float(np.median(survey.deviation))
    if amplitude and not _PLAUSIBLE_UV[0] <= amplitude <= _PLAUSIBLE_UV[1]:
        size = f"{amplitude:,.0f}" if amplitude >= 100 else f"{amplitude:.3g}"
        warnings.append(
            f"The amplitude, {size} µV, is not that of EEG. The file may state the wrong "
            "unit, or its electrodes may drift strongly."
        )
    return Summary(
        channels=names.tolist(),
        sampling_rate=recording.signal.rate,
        samples=recording.sample_count,
        events=dict(Counter(event.name for event in recording.events)),
        amplitude_uv=amplitude,
        simulated=recording.signal.simulated,
        warnings=warnings,
    )
