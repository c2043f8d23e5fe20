"""What imagined hand movements look like in other people. `benchmarks.population` builds it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bcigui.common.arrays import Floats, Ints
from bcigui.common.columns import Columns
from bcigui.common.files import resource_path
from bcigui.decoders.recentred.centre import band_rows, feature_keys
from bcigui.features.layout import DEFAULT_FREQUENCIES
from bcigui.features.sites import WHOLE_HEAD
from bcigui.recordings.channels import channel_key
from bcigui.recordings.fingerprint import overlap

TABLE = resource_path("population", "hands.npz")
LEFT, REST, RIGHT = range(3)
_ROLES = {
    LEFT: re.compile(r"left([ _-]?(hand|fist|arm))?|(hand|fist|arm)[ _-]?left"),
    REST: re.compile(r"rest|idle"),
    RIGHT: re.compile(r"right([ _-]?(hand|fist|arm))?|(hand|fist|arm)[ _-]?right"),
}
_BANDS = len(band_rows(DEFAULT_FREQUENCIES))


@dataclass(frozen=True, eq=False)
class Population(Columns):
    """One row a person, over the features of all of `WHOLE_HEAD`. It holds no samples."""

    name: NDArray[np.str_]
    fingerprints: NDArray[np.str_]
    """(people, runs): hashes by which their recordings are recognised."""
    means: Floats
    """(people, left rest right, features)"""
    factors: Floats
    """(people, factors, features): the noise is FᵀF, plus `floor` on the diagonal."""
    floor: Floats

    def save(self, path: Path) -> None:
        np.savez_compressed(path, **vars(self))

    def holding(self, fingerprint: str) -> list[str]:
        """Who the recording is of, if of any."""
        rows = zip(self.name.tolist(), self.fingerprints.tolist(), strict=True)
        return [name for name, runs in rows if any(overlap(fingerprint, run) for run in runs)]

    def without(self, fingerprints: Iterable[str]) -> Self:
        """Less those whose recordings these are, or their scores would flatter."""
        held = [name for each in fingerprints for name in self.holding(each)]
        return self[~np.isin(self.name, held)]

    def means_at(self, sites: Sequence[str]) -> Floats:
        """(left rest right, features), the same in the mirror. Zero where a site is not known."""
        means = self.means.astype(float).mean(axis=0)
        return _cut((means + means[::-1, _MIRROR]) / 2, sites)

    def noise_at(self, sites: Sequence[str]) -> Floats:
        """(features, features). Where a site is not known, its features are as noisy as most."""
        factors = self.factors.astype(np.float32).reshape(-1, self.factors.shape[2])
        both = _cut(np.concatenate([factors, factors[:, _MIRROR]]), sites)
        noise = both.T @ both / (2 * len(self))
        shared = np.diag(noise)
        known = shared > 0
        return noise + np.diag(self.floor.mean() + np.where(known, 0, shared[known].mean()))


@cache
def shipped_population() -> Population:
    with np.load(TABLE, allow_pickle=False) as table:
        return Population(**{field.name: table[field.name] for field in fields(Population)})


def role_of(task: str) -> int | None:
    """LEFT, REST or RIGHT, by the task's name."""
    return next((role for role, name in _ROLES.items() if name.fullmatch(task.lower())), None)


def mirror_of(sites: Sequence[str], bands: int) -> Ints | None:
    """Each feature's twin on the other side. One without a twin gets -1; None if all are such."""
    keys = feature_keys([channel_key(name) for name in sites], bands)
    places = {key: place for place, key in enumerate(keys)}
    twins = np.array([places.get((band, frozenset(map(_twin, of))), -1) for band, of in keys])
    return twins if (twins >= 0).any() else None


def _twin(key: str) -> str:
    """Odd numbers lie on the left. A name that is no place has no twin."""
    match = re.fullmatch(r"(af|f|fc|ft|c|t|cp|tp|p|po|o)(z|[1-9]|10)", key)
    if match is None or match[2] == "z":
        return key if match else ""
    number = int(match[2])
    return f"{match[1]}{number + 1 if number % 2 else number - 1}"


def _cut(rows: Floats, sites: Sequence[str]) -> Floats:
    keys = feature_keys([channel_key(name) for name in sites], _BANDS)
    places = np.array([_PLACES.get(key, -1) for key in keys])
    return rows[:, places] * (places >= 0)


_PLACES = {
    key: place for place, key in enumerate(feature_keys(list(map(channel_key, WHOLE_HEAD)), _BANDS))
}
_MIRROR = mirror_of(WHOLE_HEAD, _BANDS)
