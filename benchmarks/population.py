"""Builds the population's table from PhysioNet's recordings with 64 channels.

The EEG Motor Movement/Imagery Dataset is by Schalk, McFarland, Hinterberger, Birbaumer and Wolpaw,
under ODC-By 1.0. Only statistics of it go into the table.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bcigui.decoders.recentred.centre import band_rows, feature_keys
from bcigui.decoders.recentred.gathering import gathered
from bcigui.decoders.recentred.population import TABLE, Population
from bcigui.decoders.recentred.sums import Sums
from bcigui.features.sites import WHOLE_HEAD, among
from bcigui.recordings.recording import Recording
from benchmarks.material import eegmmidb, training_on

EXAMPLE = "S007"
"""The manual's example, who must be a stranger to every model."""
_FACTORS = 40


def person(name: str, recordings: Sequence[Recording]) -> Population:
    """One row: the means of left, rest and right, and the noise's leading factors."""
    data = training_on(recordings).data
    sites, bands = data.layout.decoded, len(band_rows(data.layout.frequencies))
    if set(sites) != set(WHOLE_HEAD) or data.tasks != ("left", "rest", "right"):
        sys.exit(f"{name} lacks a working electrode or a task.")
    places = {key: place for place, key in enumerate(feature_keys(sites, bands))}
    order = [places[key] for key in feature_keys(WHOLE_HEAD, bands)]
    sums, _ = gathered(data, Sums.of([], len(data.tasks), len(order)))
    values, vectors = np.linalg.eigh(sums.noise.astype(float))
    floor = values[:-_FACTORS].mean()
    factors = (vectors[:, -_FACTORS:] * np.sqrt(values[-_FACTORS:] - floor)).T
    return Population(
        np.array([name]),
        np.array([[each.fingerprint for each in recordings]]),
        (sums.means - sums.means.mean(axis=0))[None, :, order].astype(np.float16),
        factors[None, :, order].astype(np.float16),
        np.array([floor]),
    )


def population_of(folder: Path) -> Population:
    """Of everyone in the folder who has all the sites, but for the example."""
    people = [
        person(name, [*trains, test])
        for name, (trains, test) in sorted(eegmmidb(folder).items())
        if name != EXAMPLE and len(among(WHOLE_HEAD, test.signal.channels)) == len(WHOLE_HEAD)
    ]
    if not people:
        sys.exit(f"{folder} holds no subject's runs 4, 8 and 12 with 64 channels (S001R04.edf).")
    return Population.join(people)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.population", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds runs 4, 8 and 12, at any depth")
    parser.add_argument("-o", "--output", type=Path, default=TABLE)
    arguments = parser.parse_args()
    population = population_of(arguments.folder)
    population.save(arguments.output)
    size = arguments.output.stat().st_size / 1e6
    print(f"Saved {arguments.output} ({size:.2f} MB): {', '.join(population.name)}.")


if __name__ == "__main__":
    main()
