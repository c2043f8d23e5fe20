"""What is measured of one subject or session. Each gives values by row and column of the table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import add
from pathlib import Path

import numpy as np

from bcigui.decoders.cued import CuedRecording, with_rest
from bcigui.decoders.ready_made import ready_made_model
from bcigui.decoders.recentred.population import shipped_population
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import prepare_training
from bcigui.evaluation.testing import as_rest, evaluate_model
from bcigui.loop.offline import decode_and_learn
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, suggest_tasks
from benchmarks.material import VERSIONS, Split, held, shuffled, training_on
from benchmarks.people.contenders import CONTENDERS, OURS, Decide, Outcome, deciding, outcome

Value = tuple[str, str, float]
"""Row, column and value. Shares are in per cent."""
DELAY = "Delay to follow a change, s"
_SHUFFLES = 3
_GATED = TrainingSettings(rest_gate=True)


def of_a_subject(split: Split, columns: Sequence[str]) -> Iterator[Value]:
    """Of eegmmidb. Training leaves the subject out of the population by itself."""
    trains, test = split
    mapping, training = TaskMapping(suggest_tasks(test)), training_on(trains)
    one_run, tasks = training_on(trains[:1]), training.data.tasks
    wide = len(test.signal.channels) > 16
    cap = f"{len(test.signal.channels)} channels, runs 4+8 → 12"
    for column in columns:
        decide = CONTENDERS[column](training)

        def tested(recording: Recording, decide: Decide = decide) -> Outcome:
            return outcome(decide(recording), CuedRecording(recording, mapping), tasks)

        plain = tested(test)
        mixed = [tested(shuffled(test, seed)).accuracy for seed in range(_SHUFFLES)]
        joined = reduce(add, (tested(held(test, event)) for event in mapping.tasks or ()))
        yield cap, column, 100 * plain.accuracy
        yield "Trials shuffled and cut to random lengths", column, 100 * float(np.mean(mixed))
        yield "From run 4 alone", column, 100 * tested(test, CONTENDERS[column](one_run)).accuracy
        yield "One task's trials joined and held", column, 100 * joined.accuracy
        yield DELAY, column, float(np.median(plain.delays))
        yield "False switches a minute", column, plain.switches_a_minute
    if OURS not in columns:
        return
    yield from _without_calibration([CuedRecording(test, mapping)], "")
    motor = training_on(trains, TrainingSettings(sensorimotor_only=True)).fit(OURS)
    yield f"{cap}, sensorimotor only", OURS, 100 * tested(test, deciding(motor)).accuracy
    for name, title in ((OURS, "With the gate"), ("hierarchical", "`hierarchical`")) * wide:
        scores = evaluate_model(replace(training, settings=_GATED).fit(name), test)
        yield (
            f"{title}, 64 channels: commands at rest",
            OURS,
            100 * (scores.false_positive_rate or 0),
        )
        yield f"{title}, 64 channels: in tasks", OURS, 100 * (scores.true_positive_rate or 0)


def of_a_session(
    calibration: list[CuedRecording], runs: list[CuedRecording], columns: Sequence[str]
) -> Iterator[Value]:
    """Each run starts from the calibration, or with learning from where the last run ended."""
    training = prepare_training(calibration, TrainingSettings())
    tasks = training.data.tasks
    for column in columns:
        decide = CONTENDERS[column](training)
        whole = reduce(add, (outcome(decide(run.recording), run, tasks) for run in runs))
        yield "Later sessions", column, 100 * whole.accuracy
    if OURS not in columns:
        return
    model, outcomes = training.fit(OURS), []
    for run in runs:
        decoded, model = decode_and_learn(model, run.recording, run.mapping)
        decisions = decoded.decisions()
        outcomes.append(outcome((decisions.time, decisions.label), run, tasks))
    yield "Later sessions, with learning", OURS, 100 * reduce(add, outcomes).accuracy
    yield from _without_calibration(runs, ", later sessions")


def of_long_rest(
    calibration: list[CuedRecording], runs: list[CuedRecording], rests: Sequence[Path]
) -> Iterator[Value]:
    """The first run of rest may be trained on, and the second is the test."""
    first, second = map(read_recording, rests)
    for title, inputs in (
        ("Gate set on cued rest", calibration),
        ("Gate set on a run of rest too", with_rest(calibration, [first])),
    ):
        model = prepare_training(inputs, _GATED).fit(OURS)
        at_rest = evaluate_model(model, *as_rest(model, second)).false_positive_rate
        in_tasks = [evaluate_model(model, run.recording).true_positive_rate or 0 for run in runs]
        yield f"{title}: commands in long rest", OURS, 100 * (at_rest or 0)
        yield f"{title}: in tasks", OURS, 100 * float(np.mean(in_tasks))


def of_tables(split: Split) -> Iterator[Value]:
    """Data set V, for which `bayes` has its older stages."""
    trains, test = split
    for version, make in VERSIONS.items():
        scores = evaluate_model(training_on(map(make, trains)).fit(OURS), make(test))
        yield f"Data set V, {version.lower()}: plain accuracy", OURS, 100 * scores.accuracy


def _without_calibration(runs: Sequence[CuedRecording], suffix: str) -> Iterator[Value]:
    """Each run starts from nothing, with a population that does not hold its subject."""
    first = runs[0].recording
    others = shipped_population().without([first.fingerprint])
    for title, tasks in (
        ("left, right", ("left", "right")),
        ("rest too", ("left", "rest", "right")),
    ):
        decide = deciding(ready_made_model(first.signal, tasks, population=others))
        whole = reduce(add, (outcome(decide(run.recording), run, tasks) for run in runs))
        yield f"No calibration{suffix}: {title}", OURS, 100 * whole.accuracy
