"""The Fourier coefficients of the last second at each site, for the frames on the beat."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from bcigui.common.arrays import Floats, rowwise_product
from bcigui.common.run_state import RunState
from bcigui.features.window import fourier_basis

_RISE, _FALL = 0.85, 0.08  # shares of the window
_MIDDLE_HERTZ = 15


def hertz_of(frequencies: Sequence[float]) -> Floats:
    """The frequency of each row of the waves: cosines, and then sines, 1 Hz apart."""
    return np.tile(np.arange(frequencies[0], frequencies[-1] + 0.5), 2)


@lru_cache(8)
def wave_basis(rate: float, frequencies: tuple[float, ...]) -> Floats:
    """Recent samples weigh most, so a change shows soon. High frequencies, being weak, count up."""
    ticks = (np.arange(int(rate)) + 0.5) / int(rate)
    rise, fall = np.minimum(1, ticks / _RISE), np.minimum(1, (1 - ticks) / _FALL)
    taper = np.sin(np.pi / 2 * rise) * np.sin(np.pi / 2 * fall) ** 2
    basis = fourier_basis(taper, rate, frequencies[0], frequencies[-1])
    return basis * np.sqrt(hertz_of(frequencies) / _MIDDLE_HERTZ)[:, None]


class WaveStream(RunState):
    """Keeps the last second of the sites' samples."""

    constants = ("_basis", "_matrix")

    def __init__(self, rate: float, frequencies: tuple[float, ...], matrix: Floats) -> None:
        self._basis = wave_basis(rate, frequencies)
        self._recent: Floats = np.empty((0, matrix.shape[1]))
        self._seen = 0
        self.use(matrix)

    def use(self, matrix: Floats) -> None:
        """(inputs, sites), from the next sample on."""
        self._matrix = np.asfortranarray(matrix)

    def push(self, inputs: Floats, ends: Sequence[int]) -> list[Floats]:
        """(rows, sites) for each window. `ends` count the stream's samples, these included."""
        length = self._basis.shape[1]
        samples = np.concatenate([self._recent, rowwise_product(inputs, self._matrix)])
        self._seen += len(inputs)
        first = self._seen - len(samples)
        self._recent = samples[-length:]
        windows = (samples[end - first - length : end - first] for end in ends)
        with np.errstate(over="ignore"):  # such a frame is not valid anyway
            return [(self._basis @ window).astype(np.float32) for window in windows]
