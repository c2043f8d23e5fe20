"""The head of the simulated subject: cortical sources, artefacts, and how they reach the cap.

Amplitudes are standard deviations in microvolts, except those of blinks and mains, which are peaks.
"""

import hashlib
from collections.abc import Callable, Sequence

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.recordings.channels import channel_key, position

BLOCKS_PER_SECOND = 16

_BACKGROUND_UV = 9.0
_ALPHA_UV = 12.0
_MU_UV = 10.0
_BLINK_UV = 110.0
_DRIFT_UV = 5.0
_MAINS_UV = 1.5
_SENSOR_UV = 1.0

# From day to day, as standard deviations: radians about each axis, and shares of the amplitude.
_CAP_SHIFT, _CONTACT_CHANGE, _RHYTHM_CHANGE = 0.04, 0.05, 0.15

_BACKGROUND_SOURCES = 80
_MOTOR_STRIP = ("C5", "C3", "C1", "Cz", "C2", "C4", "C6")
# Mu and beta are strongest on the motor strip, and weaker elsewhere for tasks that are not motor.
_FRONTAL_PATCHES = ("F3", "Fz", "F4", "FC5", "FC1", "FC2", "FC6")
_PARIETAL_PATCHES = ("CP5", "CP1", "CP2", "CP6", "P3", "Pz", "P4")
_ALPHA_PATCHES = ("O1", "O2", "POz", "PO7", "PO8")
_FRAME_BLOCKS = 4 * BLOCKS_PER_SECOND


def places(names: Sequence[str]) -> Floats:
    """(names, 3) points on the unit sphere. A name with no position gets a stable one."""
    points = []
    for name in names:
        point = position(name)
        if point is None:
            x, y, z = generator_for(channel_key(name)).standard_normal(3)
            point = _unit(np.array([x, y, abs(z)]))
        points.append(point)
    return np.array(points)


def generator_for(name: str, seed: int = 0) -> np.random.Generator:
    """Random numbers that depend on a name, the same in every process, unlike `hash`."""
    return np.random.default_rng([seed, *hashlib.sha256(name.encode(errors="replace")).digest()])


def nearness(points: Floats, others: Floats, width: float) -> Floats:
    """(points, others): 1 where two coincide, about a third at `width` head radii apart."""
    squared = ((points[:, None] - others[None]) ** 2).sum(axis=-1)
    return (1 + squared / width**2) ** -1.5


class SimulatedHead:
    """Makes simulated EEG in whole blocks, with mu and beta suppressed where it is told.

    `seed` fixes the anatomy and `session` the noise. On any `day` but 0 the cap sits a little
    differently, and contacts and rhythms have other strengths. Suppression changes no random draw.
    """

    def __init__(
        self,
        seed: int,
        session: int,
        channels: Sequence[str],
        rate: float,
        mains_hz: float,
        day: int = 0,
    ) -> None:
        self.block_samples = round(rate / BLOCKS_PER_SECOND)
        self.block_seconds = self.block_samples / rate
        person = generator_for("anatomy", seed)
        self._noise = generator_for(f"noise {session}", seed)
        today = generator_for(f"day {day}", seed)
        electrodes = places(channels)
        if day:
            turn = today.normal(0, _CAP_SHIFT, 3)
            electrodes = _unit(electrodes + np.cross(turn, electrodes))
        contacts = [generator_for(channel_key(name), seed) for name in channels]

        self.patches = _displaced(
            places(_MOTOR_STRIP + _FRONTAL_PATCHES + _PARIETAL_PATCHES), person
        )
        """(patches, 3): where the mu and beta rhythms arise."""
        self._mixing = _mixing(self.patches, electrodes, person).astype(np.float32)
        self._mixing *= np.array([contact.uniform(0.9, 1.1) for contact in contacts])
        if day:
            self._mixing *= np.exp(today.normal(0, _CONTACT_CHANGE, len(channels)))
            strengths = np.exp(today.normal(0, _RHYTHM_CHANGE, len(self.patches)))
            self._mixing[: len(strengths)] *= strengths[:, None]
        self._sources = _ColouredNoise(
            _spectra(len(self.patches), person), rate, self.block_samples, self._noise
        )

        # Rhythms wax and wane within seconds, and their strength drifts over minutes.
        rhythms = len(self.patches) + len(_ALPHA_PATCHES)
        waxing = np.r_[np.full(len(self.patches), 0.12), np.full(len(_ALPHA_PATCHES), 0.4)]
        self._waxing = _Wander(waxing, 1.5 / self.block_seconds, self._noise)
        self._fatigue = _Wander(np.full(rhythms, 0.07), 120 / self.block_seconds, self._noise)
        self._drift = _Wander(
            np.full(len(channels), _DRIFT_UV), 30 / self.block_seconds, self._noise
        )
        self._last_gains: Floats = np.ones(rhythms)
        self._last_offsets = self._drift.step()

        self._blink_pattern = _BLINK_UV * _blink_pattern(electrodes)
        self._blink_start = self._noise.uniform(0.5, 4.0)
        self._blink_size = 1.0
        self._mains_hz = mains_hz
        self._mains_pattern = _MAINS_UV * np.array([c.uniform(0.5, 1.5) for c in contacts])
        if not 0 < mains_hz < rate / 2:  # an amplifier filters out what it cannot sample
            self._mains_pattern[:] = 0

        self._rate = rate
        self._sample = 0
        self._ramp = np.arange(1, self.block_samples + 1)[:, None] / self.block_samples

    def next_blocks(self, suppression: Floats) -> Floats:
        """(blocks × block_samples, channels).

        `suppression` is (blocks, patches): the share of its amplitude that each patch loses.
        """
        ticks = np.arange(len(suppression) * self.block_samples).reshape(len(suppression), -1)
        times = (self._sample + ticks) / self._rate
        self._sample += ticks.size
        draws = [self._draw(start) for start in times[:, 0].tolist()]
        log_gains, sources, offsets, blinks, sensor = map(np.array, zip(*draws, strict=True))

        gains = np.exp(log_gains)
        gains[:, : suppression.shape[1]] *= 1 - suppression
        sources = sources.swapaxes(1, 2)
        sources[:, :, : gains.shape[1]] *= self._glide(self._last_gains, gains)
        blocks: Floats = sources @ self._mixing
        blocks += self._glide(self._last_offsets, offsets)
        self._last_gains, self._last_offsets = gains[-1], offsets[-1]

        # The lids close in 0.12 s and open more slowly.
        phase = np.maximum(times - blinks[:, :1], 0) / 0.12
        lids = blinks[:, 1:] * (phase * np.exp(1 - phase)) ** 4
        blocks += lids[:, :, None] * self._blink_pattern
        blocks += np.sin(2 * np.pi * self._mains_hz * times)[:, :, None] * self._mains_pattern
        blocks += _SENSOR_UV * sensor
        return blocks.reshape(ticks.size, -1)

    def _draw(self, time: float) -> tuple[Floats, Floats, Floats, tuple[float, float], Floats]:
        """All that is random in one block, so that the stream is the same however it is cut."""
        log_gains = self._waxing.step() + self._fatigue.step()
        sources = self._sources.next_block()
        offsets = self._drift.step()
        if time > self._blink_start + 0.8:
            self._blink_start = time + self._noise.gamma(2.0, 2.0)
            self._blink_size = self._noise.uniform(0.75, 1.25)
        sensor = self._noise.standard_normal((self.block_samples, len(offsets)), dtype=np.float32)
        return log_gains, sources.T, offsets, (self._blink_start, self._blink_size), sensor

    def _glide(self, first: Floats, ends: Floats) -> Floats:
        """(blocks, block_samples, values): straight lines from each block's end to the next."""
        starts = np.concatenate([first[None], ends[:-1]])
        return starts[:, None] + self._ramp * (ends - starts)[:, None]


class _ColouredNoise:
    """Endless Gaussian noise of unit variance, one column for each given spectrum.

    Frames with random Fourier coefficients overlap by half under a sine window, which keeps the
    variance constant. Unlike a recursive filter, this gives the same spectrum at any rate.
    """

    def __init__(
        self,
        spectra: Callable[[Floats], Floats],
        rate: float,
        block_samples: int,
        noise: np.random.Generator,
    ) -> None:
        length = _FRAME_BLOCKS * block_samples
        frequencies = np.fft.rfftfreq(length, 1 / rate)
        # Above 500 Hz the cortex is lost in sensor noise, so drawing it would only cost time.
        power = spectra(frequencies[frequencies < 500])
        power[:, 0] = 0
        power /= power.sum(axis=1, keepdims=True)
        self._amplitudes = (length / 2 * np.sqrt(power)).astype(np.float32)
        self._window = np.sin(np.pi * (np.arange(length) + 0.5) / length).astype(np.float32)
        self._block_samples = block_samples
        self._noise = noise
        self._ready, self._fading = self._frame_halves()
        self._ready = self._ready[:0]

    def next_block(self) -> Floats:
        if len(self._ready) == 0:
            rising, fading = self._frame_halves()
            self._ready, self._fading = self._fading + rising, fading
        block, self._ready = self._ready[: self._block_samples], self._ready[self._block_samples :]
        return block

    def _frame_halves(self) -> tuple[Floats, Floats]:
        real, imaginary = self._noise.standard_normal(
            (2, *self._amplitudes.shape), dtype=np.float32
        )
        length = len(self._window)
        frame = np.fft.irfft(self._amplitudes * (real + 1j * imaginary), length) * self._window
        return frame.T[: length // 2], frame.T[length // 2 :]


class _Wander:
    """Values that stray around zero with a given spread and memory (Ornstein-Uhlenbeck)."""

    def __init__(self, spread: Floats, memory_steps: float, noise: np.random.Generator) -> None:
        self._kept = np.exp(-1 / memory_steps)
        self._kick = spread * np.sqrt(1 - self._kept**2)
        self._noise = noise
        self._values = spread * noise.standard_normal(len(spread))

    def step(self) -> Floats:
        kicks = self._kick * self._noise.standard_normal(len(self._kick))
        self._values = self._kept * self._values + kicks
        return self._values


def _spectra(patches: int, person: np.random.Generator) -> Callable[[Floats], Floats]:
    """Frequencies → (sources, frequencies) power: mu and beta patches, alpha, then background."""
    alpha_hz = person.uniform(9.2, 10.8)
    mu_hz = alpha_hz + person.uniform(0.3, 1.0)
    beta_hz = person.uniform(19.0, 23.0)
    slope = person.uniform(1.4, 1.7)

    def spectra(hz: Floats) -> Floats:
        def peak(centre: float, width: float) -> Floats:
            return (1 + ((hz - centre) / width) ** 2) ** -2 / width

        mu_and_beta = peak(mu_hz, 1.4) + 0.2 * peak(beta_hz, 4.0)
        alpha = peak(alpha_hz, 0.9)
        background = 1 / (1 + (hz / 1.5) ** slope)
        counts = [patches, len(_ALPHA_PATCHES), _BACKGROUND_SOURCES]
        return np.repeat([mu_and_beta, alpha, background], counts, axis=0)

    return spectra


def _mixing(patches: Floats, electrodes: Floats, person: np.random.Generator) -> Floats:
    """(sources, electrodes) volume conduction in microvolts, in the order of `_spectra`."""
    strength = _MU_UV * person.uniform(0.92, 1.08, len(patches))
    strength[len(_MOTOR_STRIP) :] *= 0.35
    mu = strength[:, None] * nearness(patches, electrodes, 0.35)

    alpha = nearness(_displaced(places(_ALPHA_PATCHES), person), electrodes, 0.5)
    alpha *= _ALPHA_UV * person.uniform(0.55, 0.85)

    # A golden-angle spiral covers the head evenly, down to just below the ears.
    height = np.linspace(0.99, -0.4, _BACKGROUND_SOURCES)
    angle = np.pi * (3 - np.sqrt(5)) * np.arange(_BACKGROUND_SOURCES)
    radius = np.sqrt(1 - height**2)
    spiral = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])
    background = nearness(_displaced(spiral, person), electrodes, 0.4)
    background *= _BACKGROUND_UV * person.uniform(0.9, 1.1) / np.linalg.norm(background, axis=0)
    return np.vstack([mu, alpha, background])


def _blink_pattern(electrodes: Floats) -> Floats:
    """The share of a blink that each electrode sees: 1 at the frontal poles."""
    poles = places(["Fp1", "Fp2"])
    return nearness(poles, electrodes, 0.5).sum(axis=0) / nearness(poles, poles, 0.5)[0].sum()


def _displaced(points: Floats, person: np.random.Generator) -> Floats:
    """No cortex lies exactly under the textbook electrode."""
    return _unit(points + person.normal(0, 0.04, points.shape))


def _unit(points: Floats) -> Floats:
    return points / np.linalg.norm(points, axis=-1, keepdims=True)
