"""The signal guard on real EEG, with planted faults and untouched: docs/safety.md's tables."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

import bcigui
from bcigui.common.arrays import Floats
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import cues_at
from bcigui.features.quality import Quality
from bcigui.guard.telling import spells_in
from bcigui.loop.offline import decode_recording
from bcigui.recordings.recording import Recording, array_reader
from benchmarks import material
from benchmarks.report import print_table

IN_TIME, POINTS, _SETTLED = 3.0, 0.10, 3.0
_STOPPED = 0.95  # of the decisions unknown


@dataclass(frozen=True)
class Site:
    """Where a fault is planted: a column, and the column of its nearest neighbour."""

    column: int
    neighbour: int
    rate: float
    random: np.random.Generator

    def noise(self, shape: tuple[int, ...], microvolts: float) -> Floats:
        return self.random.normal(0, microvolts, shape)


Planter = Callable[[Floats, Site], Floats]


def _at_one(change: Callable[[Floats, Site], Floats | float]) -> Planter:
    def plant(samples: Floats, site: Site) -> Floats:
        samples[:, site.column] = change(samples[:, site.column], site)
        return samples

    return plant


def _bridged(samples: Floats, site: Site) -> Floats:
    pair = [site.column, site.neighbour]
    samples[:, pair] = samples[:, pair].mean(axis=1)[:, None] + site.noise((len(samples), 2), 0.15)
    return samples


def _at_rate(times: float) -> Planter:
    """The amplifier delivers `times` the samples that it states."""
    up, down = Fraction(times).limit_denominator(32).as_integer_ratio()
    return lambda samples, site: resample_poly(samples, up, down, axis=0, padtype="line")


OF_A_CHANNEL: dict[str, Planter] = {
    "Flat": _at_one(lambda x, _: 0.0),
    "Railed": _at_one(lambda x, _: 187_500.0),
    "Clipped": _at_one(lambda x, _: np.minimum(x, np.quantile(x, 0.3))),
    "A third of its size": _at_one(lambda x, _: x / 3),
    "Three times its size": _at_one(lambda x, _: x * 3),
    "25 µV of noise": _at_one(lambda x, site: x + site.noise(x.shape, 25)),
    "100 µV of noise": _at_one(lambda x, site: x + site.noise(x.shape, 100)),
    "Bridged": _bridged,
}
OF_ALL: dict[str, Planter] = {
    "All alike": lambda x, site: x[:, [site.column]] + site.noise(x.shape, 0.15),
    "Loose reference": lambda x, site: x + site.noise((len(x), 1), 200),
    "All a third of their size": lambda x, _: x / 3,
    "All three times their size": lambda x, _: x * 3,
    "Millivolts for microvolts": lambda x, _: x / 1000,
    "Twice the stated rate": _at_rate(2),
    "250 Hz for 160 Hz": _at_rate(250 / 160),
}
_TOO_MUCH = {Quality.STRONG, Quality.NOISY}
CAUSES = {
    "Flat": {Quality.FLAT},
    "Railed": {Quality.RAILED},
    "Clipped": {Quality.RAILED},
    "A third of its size": {Quality.WEAK},
    "Three times its size": _TOO_MUCH,
    "25 µV of noise": _TOO_MUCH,
    "100 µV of noise": _TOO_MUCH,
    "Bridged": {Quality.BRIDGED},
    "All alike": {Quality.ALIKE},
    "Loose reference": {Quality.REFERENCE},
    "All a third of their size": {Quality.WEAK},
    "All three times their size": {Quality.STRONG},
    "Millivolts for microvolts": {Quality.WRONG_UNIT},
    "Twice the stated rate": {Quality.WRONG_RATE},
    "250 Hz for 160 Hz": {Quality.WRONG_RATE},
}
"""What counts as naming each."""


@dataclass(frozen=True)
class Outcome:
    """Of one planted fault. `loss` is in accuracy, against the clean run over the same time."""

    named: bool
    stopped: bool
    loss: float

    @property
    def safe(self) -> bool:
        return self.stopped or self.loss <= POINTS


def plant(model: Model, test: Recording, clean: Decoded, kind: str, seed: list[int]) -> Outcome:
    """At a random channel that the model reads, and a random time in the run's first half."""
    random, rate = np.random.default_rng(seed), test.signal.rate
    samples, columns = test.read(0, test.sample_count).copy(), model.layout.columns_in(test.signal)
    number, onset = int(random.integers(len(columns))), random.uniform(10, test.duration / 2)
    alike = np.atleast_2d(np.corrcoef(np.diff(samples[:, columns], axis=0), rowvar=False))[number]
    site = Site(int(columns[number]), int(columns[np.argsort(alike)[-2]]), rate, random)
    first = round(onset * rate)
    samples = np.concatenate(
        [samples[:first], (OF_A_CHANNEL | OF_ALL)[kind](samples[first:], site)]
    )
    spoiled = replace(test, read=array_reader(samples[: test.sample_count]))
    decided = decode_recording(model, spoiled).decisions()
    soon = decided.verdict[(decided.time > onset) & (decided.time <= onset + IN_TIME)]
    wanted = {model.layout.inputs[number]} if kind in OF_A_CHANNEL else set()
    named = any(
        fault.cause in CAUSES[kind]
        and wanted <= set(fault.channels)
        and bool(wanted) == bool(fault.channels)
        for verdict in soon
        for fault in verdict.faults
    )
    after = decided.time > onset + _SETTLED
    trials = model.mapping().trials(test.events)
    cues = cues_at(decided.time, trials, model.tasks, model.skip)
    scored = after & cues.counts
    before, since = (
        np.mean(
            [np.mean(each.label[scored & (cues.task == t)] == t) for t in set(cues.task[scored])]
        )
        for each in (clean, decided)
    )
    stopped = bool(np.mean(decided.label[after] < 0) >= _STOPPED)
    return Outcome(named, stopped, float(before - since))


def feedback_runs(folder: Path) -> Iterator[tuple[str, Model, list[Recording]]]:
    """Trained on the morning's calibration, and tried on all the subject's other runs."""
    for name in sorted({path.name[:2] for path in folder.rglob("A?-calibration-1.edf")}):
        runs = [bcigui.read_recording(path) for path in sorted(folder.rglob(f"{name}-*.edf"))]
        trains = [run for run in runs if "calibration" in run.name]
        model = bcigui.train(trains, events={task: task for task in ("left", "right", "rest")})
        yield name, model, [run for run in runs if run not in trains]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.guard", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--every", type=int, default=1, help="plant in every nth subject")
    parser.add_argument("--without-norms", action="store_true", help="as a model of version 1")
    arguments = parser.parse_args()
    splits = material.eegmmidb(arguments.folder).items()
    subjects = [
        (name, material.training_on(runs).fit("bayes"), [test]) for name, (runs, test) in splits
    ]
    outcomes: dict[str, list[Outcome]] = {kind: [] for kind in OF_A_CHANNEL | OF_ALL}
    counts, worst = {}, []
    for number, (name, model, tests) in enumerate([*subjects, *feedback_runs(arguments.folder)]):
        model = replace(model, norms=None) if arguments.without_norms else model
        for test in tests:
            clean = decode_recording(model, test).decisions()
            withheld = np.mean([verdict.withheld for verdict in clean.verdict])
            named = np.mean([bool(verdict.faults) for verdict in clean.verdict])
            counts[test.name] = (name[0], len(clean), withheld, named)
            if withheld > 0.02:
                causes = [each.fault.text for each in spells_in(clean.verdict) if each.withheld]
                worst.append((test.name, f"{100 * withheld:.1f}", "; ".join(causes[:3])))
        if number < len(subjects) and number % arguments.every == 0:
            for place, (kind, found) in enumerate(outcomes.items()):
                found.append(plant(model, test, clean, kind, [arguments.seed, number, place]))
    outcomes["All"] = [each for found in outcomes.values() for each in found]
    shares = ("named", "stopped", "safe")
    print_table(
        "Planted faults",
        ["Fault", "Runs", "Named within 3 s, %", "Stopped, %", "Stopped or within 10 points, %"],
        [
            (
                kind,
                len(found),
                *(f"{100 * np.mean([getattr(e, s) for e in found]):.1f}" for s in shares),
            )
            for kind, found in outcomes.items()
        ],
    )
    rows = []
    for letter, title in (("S", "eegmmidb, run 12"), ("A", "feedback-runs")):
        runs = np.array([each[1:] for each in counts.values() if each[0] == letter]).reshape(-1, 3)
        if len(runs):
            means = np.average(runs[:, 1:], axis=0, weights=runs[:, 0])
            rows.append((title, len(runs), *(f"{100 * mean:.2f}" for mean in means)))
    print_table("Untouched runs", ["Data", "Runs", "Withheld, %", "With a fault named, %"], rows)
    print_table("Runs with more than 2 % withheld", ["Run", "Withheld, %", "Why"], worst)


if __name__ == "__main__":
    main()
