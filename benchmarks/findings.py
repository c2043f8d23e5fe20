"""How often Review names a fault planted in simulated EEG: `python -m benchmarks.findings`.

The subject has the default skill, cap and rate. A model is trained on one session, and the faults
go into the next. The rules were tuned on seeds below 300.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import butter, sosfilt

from bcigui.common.arrays import Floats
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.settings import DEFAULT_DECODER, TrainingSettings
from bcigui.decoders.training import prepare_training
from bcigui.experiment.demo import simulated_recording
from bcigui.recordings.recording import Recording, array_reader
from bcigui.recordings.trials import TaskMapping
from bcigui.review.finding import Cause, Finding
from bcigui.review.findings import findings_of
from bcigui.review.review import review_recording
from bcigui.sources.simulated_subject import SimulatedSubject

_TASKS = ("left", "right", "feet", "word")
_ROUNDS, _SECONDS = 8, 5
_FAULTS = (Cause.ELECTRODE, Cause.ARTEFACTS, Cause.DRIFT, Cause.TRIALS)

Names = Callable[[Finding], bool]
Case = tuple[str, Recording, Names | None]


def signal_faults(run: Recording, channel: str, random: np.random.Generator) -> Iterator[Case]:
    samples, column = run.read(0, run.sample_count), run.signal.channels.index(channel)
    time = np.arange(len(samples)) / run.signal.rate
    ramp, middle = time / time[-1], (time > 25) & (time < 55)

    def added(values: Floats) -> Recording:
        changed = samples.copy()
        changed[:, column] += values
        return replace(run, read=array_reader(changed))

    def electrode(finding: Finding) -> bool:
        return finding.cause == Cause.ELECTRODE and finding.channel == channel

    def drift(finding: Finding) -> bool:
        return finding.cause == Cause.DRIFT and finding.within_run

    noise = random.normal(size=len(time))
    rhythm = sosfilt(butter(2, (18, 22), "band", fs=run.signal.rate, output="sos"), noise)
    hum = np.sin(2 * np.pi * 50 * time)
    for size in (15, 25):
        yield f"Contact noise: {size} µV for 30 s", added(size * noise * middle), electrode
    yield "Bursts: 40 µV for 1 s in every 10", added(40 * noise * (time % 10 < 1)), electrode
    yield "Mains hum: 50 µV for 30 s", added(50 * hum * middle), electrode
    yield "A channel's gain falls to 0.4", added(-0.6 * ramp * samples[:, column]), drift
    yield "A 20 Hz rhythm grows to 6 µV", added(6 * ramp * rhythm / rhythm.std()), drift


def wrong_trials(run: Recording, random: np.random.Generator) -> tuple[Recording, Names]:
    """Two trials get the cue of another task. Both must be named, and no other."""
    events = list(run.events)
    tasks, chosen = sorted({e.name for e in events}), random.choice(len(events), 2, replace=False)
    for n in chosen:
        others = [task for task in tasks if task != events[n].name]
        events[n] = replace(events[n], name=str(random.choice(others)))
    starts = {events[n].onset for n in chosen}
    return replace(run, events=tuple(events)), (
        lambda finding: {each.start for each in finding.remedy.stretches} == starts
    )


def outcomes(seed: int, count: int) -> Iterator[tuple[str, bool | None, list[str]]]:
    """For each case: whether its fault was named, and the faults named that were not planted."""
    first, run = (
        simulated_recording(
            SimulatedSubject(seed, session=n), _TASKS[:count], _ROUNDS, _SECONDS, 2 * seed + n
        )
        for n in (0, 1)
    )
    training = prepare_training([CuedRecording(first, TaskMapping())], TrainingSettings())
    model, random = training.fit(DEFAULT_DECODER), np.random.default_rng(seed)
    cases: list[Case] = [
        (f"Clean, {count} tasks", run, None),
        (f"Two wrong trials of {len(run.events)}, {count} tasks", *wrong_trials(run, random)),
    ]
    if count == 2:
        cases += signal_faults(run, str(random.choice(model.layout.channels)), random)
    for name, recording, names in cases:
        found = [f for f in findings_of(review_recording(model, recording)) if f.cause in _FAULTS]
        # What drifts during a run has also moved since training.
        excused = names is not None and any(names(f) and f.within_run for f in found)
        false = [
            f.title
            for f in found
            if not (names and names(f)) and not (excused and f.cause == Cause.DRIFT)
        ]
        yield name, any(map(names, found)) if names else None, false


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.findings", description=__doc__)
    parser.add_argument("--first-seed", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--verbose", action="store_true", help="list the other findings")
    arguments = parser.parse_args()
    rows = defaultdict(list)
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
        for name, hit, false in (*outcomes(seed, 2), *outcomes(seed, 4)):
            rows[name].append((hit, bool(false)))
            if arguments.verbose and (false or hit is False):
                print(f"{seed} {name}: {'missed, ' * (hit is False)}{false}", flush=True)
    print("| Planted | Named exactly | Runs with an inexact or false finding |\n|---|---|---|")
    for name, results in sorted(rows.items()):
        hits, falses = zip(*results, strict=True)
        named = "" if hits[0] is None else f"{sum(hits)} of {len(hits)}"
        print(f"| {name} | {named} | {sum(falses)} |")


if __name__ == "__main__":
    main()
