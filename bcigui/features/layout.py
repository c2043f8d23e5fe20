"""Which channels, spatial filter and frequencies make up a pattern."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bcigui.common.arrays import Floats, Ints
from bcigui.common.errors import BciguiError
from bcigui.common.storable import OPTIONAL, Storable
from bcigui.common.text import listed
from bcigui.features.sites import (
    ENOUGH_CHANNELS,
    SENSORIMOTOR,
    Sites,
    among,
    make_sites,
    whole_head,
)
from bcigui.features.spatial import spatial_matrix
from bcigui.recordings.channels import find_channels, is_frontal_pole
from bcigui.recordings.recording import Signal

PAPER_CHANNELS = ("C3", "Cz", "C4", "CP1", "CP2", "P3", "Pz", "P4")
DEFAULT_BAND = (8.0, 30.0)
DEFAULT_FREQUENCIES = tuple(float(hertz) for hertz in range(8, 31, 2))
_MOST_CHANNELS = 128


@dataclass(eq=False)
class FeatureLayout(Storable, kind="layout"):
    """`inputs` go through `matrix` and become `channels`. Signals are matched to it by name."""

    inputs: tuple[str, ...]
    channels: tuple[str, ...]
    spatial_filter: str
    matrix: Floats
    frequencies: tuple[float, ...]
    is_table: bool
    artefact_limits: Floats | None = None
    """The largest `Frames.size` that is not a gross artefact."""
    sites: Sites | None = field(default=None, metadata=OPTIONAL)
    """What `bayes` decodes. The patterns, and so the canonical spaces, are of `channels`."""

    @property
    def decoded(self) -> tuple[str, ...]:
        """The names of what the decisions rest on."""
        return self.sites.names if self.sites else self.channels

    def columns_in(self, signal: Signal, name: str = "the signal") -> Ints:
        """The columns of `signal` that are used. Raises if it does not fit."""
        if signal.is_table != self.is_table:
            kinds = ["raw EEG", "a pattern table"]
            raise BciguiError(
                f"The model is for {kinds[self.is_table]}, but {name} is {kinds[signal.is_table]}. "
                "Train a model on recordings of this kind."
            )
        found = find_channels(self.inputs, signal.channels)
        if missing := [c for c, column in zip(self.inputs, found, strict=True) if column is None]:
            raise BciguiError(
                f"The model needs channels that {name} lacks: {listed(missing, 64)}. "
                "Its spatial filter counts too. Train a model with those channels excluded."
            )
        columns = np.array(found, dtype=int)
        if self.is_table:
            within = [signal.frequencies.index(hertz) for hertz in self.frequencies]
            return (columns[:, None] * len(signal.frequencies) + within).ravel()
        if signal.rate <= 2 * self.frequencies[-1]:
            raise BciguiError(
                f"At {signal.rate:g} Hz, {name} cannot hold frequencies up to "
                f"{self.frequencies[-1]:g} Hz. Train with a band below {signal.rate / 2:g} Hz."
            )
        return columns


def default_channels(available: Sequence[str]) -> list[str]:
    """The sensorimotor channels, or on a small cap all but those above the eyes."""
    central = among(SENSORIMOTOR, available)
    if len(central) >= ENOUGH_CHANNELS:
        return central
    return ([name for name in available if not is_frontal_pole(name)] or list(available))[
        :_MOST_CHANNELS
    ]


def default_spatial_filter(signal: Signal, available: Sequence[str]) -> str:
    """The average of a few channels is no neutral reference, and a table is filtered already."""
    return "car" if len(available) >= ENOUGH_CHANNELS and not signal.is_table else "none"


def make_layout(
    signal: Signal,
    available: Sequence[str],
    channels: Sequence[str] | None = None,
    spatial_filter: str | None = None,
    band: tuple[float, float] = DEFAULT_BAND,
) -> FeatureLayout:
    """`available` are the channels that work in every training recording."""
    chosen = default_channels(available) if channels is None else _spelled(channels, available)
    if not 0 < len(chosen) <= _MOST_CHANNELS:
        raise BciguiError(f"{len(chosen)} channels are chosen. Choose 1 to {_MOST_CHANNELS}.")
    spatial_filter = spatial_filter or default_spatial_filter(signal, available)
    if signal.is_table and spatial_filter != "none":
        raise BciguiError("A pattern table holds spectra, not samples. Choose no spatial filter.")
    # In the reference, the channels above the eyes would carry blinks into all the others.
    inputs = [name for name in available if name in chosen or not is_frontal_pole(name)]
    matrix = spatial_matrix(spatial_filter, inputs, chosen)
    needed = np.flatnonzero(matrix.any(axis=1))
    return FeatureLayout(
        inputs=tuple(inputs[row] for row in needed),
        channels=tuple(chosen),
        spatial_filter=spatial_filter,
        matrix=matrix[needed],
        frequencies=_frequencies(signal, band),
        is_table=signal.is_table,
    )


def with_sites(
    layout: FeatureLayout, chosen: bool, covariance: Callable[[], Floats] | None = None
) -> FeatureLayout:
    """Unless the channels were `chosen`, the sites of a common average cover the whole head."""
    if layout.is_table:
        return layout
    names, matrix = list(layout.channels), layout.matrix
    if layout.spatial_filter == "car":
        names = names if chosen else whole_head(layout.inputs)
        matrix = spatial_matrix("car", layout.inputs, names)
        if len(names) >= ENOUGH_CHANNELS:  # as the population's were, and deaf to the others
            matrix -= matrix.mean(axis=1, keepdims=True)
    return replace(layout, sites=make_sites(names, matrix, covariance))


def _spelled(channels: Sequence[str], available: Sequence[str]) -> list[str]:
    found = find_channels(channels, available)
    if missing := [name for name, column in zip(channels, found, strict=True) if column is None]:
        raise BciguiError(
            f"Not every recording has a working channel {listed(missing)}. "
            f"Choose among {listed(available, 64)}."
        )
    return [name for column, name in enumerate(available) if column in found]


def _frequencies(signal: Signal, band: tuple[float, float]) -> tuple[float, ...]:
    """Those of a table, or else every second hertz, that lie within the band."""
    low, high = band
    if not low < high:
        raise BciguiError(f"The band {low:g}–{high:g} Hz is the wrong way round. Give LOW-HIGH.")
    grid = signal.frequencies or [float(hertz) for hertz in range(2, 101, 2)]
    frequencies = tuple(hertz for hertz in grid if low <= hertz <= high)
    if len(frequencies) < 2:
        raise BciguiError(
            f"The band {low:g}–{high:g} Hz holds fewer than two of the frequencies "
            f"{grid[0]:g}, {grid[1]:g}, …, {grid[-1]:g} Hz. Choose a wider band."
        )
    return frequencies
