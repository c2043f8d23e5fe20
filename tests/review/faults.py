"""Faults to plant in simulated recordings."""

from dataclasses import replace

import numpy as np
from scipy.signal import butter, sosfilt

from tests.material import samples_of, with_samples


def loose_electrode(source, channel, start, stop, seed=0):
    """Pops that die away, over the noise of a poor contact."""
    random, samples, rate = np.random.default_rng(seed), samples_of(source), source.signal.rate
    rows = slice(round(start * rate), round(stop * rate))
    count = rows.stop - rows.start
    pops = random.normal(0, 150, count) * (random.random(count) < 1.5 / rate)
    decaying = np.convolve(pops, np.exp(-np.arange(round(rate)) / (0.2 * rate)))[:count]
    samples[rows, source.signal.channels.index(channel)] += decaying + random.normal(0, 40, count)
    return with_samples(source, samples)


def drifting(source, channels, microvolts=6.0, throughout=False):
    """A rhythm of 10 to 12 Hz that grows on some channels, whatever the task."""
    samples, rate = samples_of(source), source.signal.rate
    noise = np.random.default_rng(1).normal(size=len(samples))
    rhythm = sosfilt(butter(2, (10, 12), "band", fs=rate, output="sos"), noise)
    growth = 1.0 if throughout else np.linspace(0, 1, len(samples))
    for channel in channels:
        column = source.signal.channels.index(channel)
        samples[:, column] += microvolts * growth * rhythm / rhythm.std()
    return with_samples(source, samples)


def swapped_cues(source, first, second):
    events = list(source.events)
    names = events[first].name, events[second].name
    events[first], events[second] = (
        replace(events[first], name=names[1]),
        replace(events[second], name=names[0]),
    )
    return replace(source, events=tuple(events))
