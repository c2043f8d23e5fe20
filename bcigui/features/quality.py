"""What is wrong with each channel, judged on the last few seconds."""

from enum import Enum

import numpy as np

from bcigui.common.arrays import Floats

_PLAUSIBLE_UV = (0.3, 300.0)
_RAIL_UV = 10_000
_NOISY_UV = 60
_NOISY_TIMES_MEDIAN = 4
_MAINS_UV = 20


class Quality(Enum):
    """The state of a channel, the plainest faults first. `ADVICE` says what to do about each."""

    GOOD = "good"
    FLAT = "flat"
    RAILED = "railed"
    WRONG_UNIT = "wrong unit"
    ALIKE = "all alike"
    WRONG_RATE = "wrong rate"
    BRIDGED = "bridged"
    NOISY = "noisy"
    STRONG = "too strong"
    WEAK = "too weak"
    TONE = "tone"
    MAINS = "mains"
    REFERENCE = "shared noise"
    MARKED = "marked bad"


ADVICE = {
    Quality.FLAT: "No signal comes in. Check that the electrode is plugged in and switched on.",
    Quality.RAILED: "The amplifier is at its limit. The electrode has lost contact: reseat it.",
    Quality.NOISY: "Add gel, fix the cable, and ask the subject to relax.",
    Quality.MAINS: "Much mains hum. Add gel, check the ground, and move power cables away.",
    Quality.WRONG_UNIT: "Too large or too small to be EEG. Set the unit in Connect → Channels.",
    Quality.BRIDGED: "Gel or sweat joins the electrodes. Dry the scalp between them.",
    Quality.STRONG: "Check the gain and the contact, or train again as it is now.",
    Quality.WEAK: "Check the gain and the contact, or train again as it is now.",
    Quality.TONE: "Switch off any impedance check, and move other devices away.",
    Quality.ALIKE: "The reference or the ground is off. Attach it again.",
    Quality.WRONG_RATE: "Check the amplifier's rate and filter settings.",
    Quality.REFERENCE: "The reference is probably loose. Attach it again.",
    Quality.MARKED: "The model needs it: mend and unmark it, or refit the model.",
}


def band_amplitude(frequencies: Floats, power: Floats, low: float, high: float) -> Floats:
    """Each channel's RMS within a band, from a spectrum with bins 1 Hz apart."""
    return np.sqrt(power[:, (frequencies >= low) & (frequencies <= high)].sum(axis=1))


def assess(samples: Floats, frequencies: Floats, power: Floats) -> list[Quality]:
    """`samples` is (samples, channels), unfiltered, and `power` is their spectrum."""
    # Below 8 Hz every blink would count as noise.
    size = np.nan_to_num(band_amplitude(frequencies, power, 8, 40))
    hum = np.maximum(*(band_amplitude(frequencies, power, hz - 1.5, hz + 1.5) for hz in (50, 60)))
    high, low = samples.max(axis=0), samples.min(axis=0)
    still = ~(high > low)  # true for NaN too
    median = float(np.median(size[~still])) if not still.all() else 0.0
    at_high, at_low = ((samples == rail).sum(axis=0, dtype=np.int32) for rail in (high, low))
    pinned = np.maximum(at_high, at_low) > 0.2 * len(samples)
    faults = {
        Quality.RAILED: np.where(still, np.abs(high) > _RAIL_UV, pinned),
        Quality.FLAT: still | (size < 0.02 * median),
        Quality.WRONG_UNIT: np.full(len(size), not _PLAUSIBLE_UV[0] < median < _PLAUSIBLE_UV[1]),
        Quality.NOISY: size > min(_NOISY_UV, _NOISY_TIMES_MEDIAN * median),
        Quality.MAINS: (hum > _MAINS_UV) & (hum > 2 * size),
    }
    return [
        next((fault for fault, found in faults.items() if found[channel]), Quality.GOOD)
        for channel in range(len(size))
    ]
