"""`bayes` against the baselines, and what each part of its stages for tables adds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.decoder import Decoder
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.model import Model
from bcigui.decoders.plain_stages import Strongest
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import Training
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import evaluate_model
from bcigui.evaluation.wording import interval_text, number
from bcigui.experiment.demo import DEMO_SKILL, run_demo
from bcigui.recordings.recording import Recording
from benchmarks.material import VERSIONS, Split, held, last_session_out, shuffled, training_on
from benchmarks.papers import Subjects
from benchmarks.report import points, print_table, with_mean

Prepared = Sequence[tuple[Training, Recording]]

PARTS: dict[str, Callable[[], Decoder]] = {
    "Whole": lambda: Decoder(Discriminant(), BayesFilter()),
    "Without drift": lambda: Decoder(Discriminant(), BayesFilter(follow_drift=False)),
    "Without jumps": lambda: Decoder(Discriminant(), BayesFilter(use_jumps=False)),
    "The evidence alone": lambda: Decoder(Discriminant(), Strongest()),
}
_SHUFFLES = 5
_HELD_FROM_SECONDS = 30


def on_data_set_v(subjects: Subjects) -> None:
    splits = {subject: last_session_out(sessions) for subject, sessions in subjects.items()}
    prepared = {
        version: [
            (training_on(map(make, trains)), make(test)) for _, (trains, test) in splits.values()
        ]
        for version, make in VERSIONS.items()
    }

    def rows() -> Iterator[list[object]]:
        for version, pairs in prepared.items():
            scores = [evaluate_model(training.fit("bayes"), test) for training, test in pairs]
            for (subject, (split, _)), each in zip(splits.items(), scores, strict=True):
                accuracy = f"{points(each.accuracy)} ({interval_text(each.accuracy_interval)})"
                yield [version, f"{subject}, {split}", accuracy, *_timing([each])]
            yield [
                version,
                "Mean",
                with_mean([each.accuracy for each in scores])[-1],
                *_timing(scores),
            ]

    print_table("`bayes` on data set V", ["Data", "Subject", "Accuracy, %", *_TIMING], rows())
    print_table(
        "What each part adds on data set V: mean accuracy, %",
        ["", *VERSIONS, "Smoothed, one task held"],
        (
            [
                part,
                *(_mean(pairs, make, "accuracy") for pairs in prepared.values()),
                _holding(prepared["Smoothed"], make),
            ]
            for part, make in PARTS.items()
        ),
    )


def on_eegmmidb(splits: dict[str, Split], names: Sequence[str]) -> None:
    prepared = [(training_on(trains), test) for trains, test in splits.values()]

    def rows() -> Iterator[list[object]]:
        for name in names:
            models = [(training.fit(name), test) for training, test in prepared]
            scores = [evaluate_model(model, test) for model, test in models]
            mixed = [
                evaluate_model(model, shuffled(test, seed)).balanced_accuracy
                for model, test in models
                for seed in range(_SHUFFLES)
            ]
            accuracies = with_mean([each.balanced_accuracy for each in scores])
            yield [f"`{name}`", *accuracies, with_mean(mixed)[-1], *_timing(scores)]

    headings = ["Decoder", *splits, "Mean", "Shuffled", *_TIMING]
    print_table("eegmmidb: balanced accuracy, %", headings, rows())


def rest_detection(splits: dict[str, Split]) -> None:
    def row(title: str, name: str, settings: TrainingSettings) -> list[object]:
        scores = [
            evaluate_model(training_on(trains, settings).fit(name), test)
            for trains, test in splits.values()
        ]
        rates = ([s.false_positive_rate for s in scores], [s.true_positive_rate for s in scores])
        cells = (" / ".join(pair) for pair in zip(*map(with_mean, rates), strict=True))
        return [title, *cells, with_mean([each.balanced_accuracy for each in scores])[-1]]

    variants = (
        ("`bayes`", "bayes", TrainingSettings()),
        ("`bayes`, gated", "bayes", TrainingSettings(rest_gate=True)),
        ("`hierarchical`", "hierarchical", TrainingSettings()),
        ("`hierarchical`, whole trials", "hierarchical", TrainingSettings(whole_trials=True)),
    )
    title = "eegmmidb: commands at rest / during tasks, %, with the limit at 10 %"
    print_table(
        title, ["Decoder", *splits, "Mean", "Balanced accuracy"], (row(*each) for each in variants)
    )


def demo(seeds: int = 10, seconds: int = 300) -> None:
    def row(skill: float) -> list[object]:
        results = [run_demo(seed, skill, seconds) for seed in range(seeds)]
        names = ("targets_reached", "targets_by_chance", "collisions")
        return [f"{skill:g}", *(sum(getattr(result, name) for result in results) for name in names)]

    headings = ["Skill", "Targets", "With random commands", "Collisions"]
    print_table(
        f"The simulated subject: {seeds} seeds of {seconds} s", headings, map(row, (DEMO_SKILL, 0))
    )


_TIMING = ("Delay, s", "False switches a minute", "Calibration error, %")


def _timing(scores: Sequence[Scores]) -> list[str]:
    delay = np.median(
        [np.inf if each.median_delay is None else each.median_delay for each in scores]
    )
    return [
        number(float(delay) if np.isfinite(delay) else None),
        number(float(np.mean([each.false_switches_per_minute for each in scores])), 1),
        with_mean([each.calibration_error for each in scores])[-1],
    ]


def _variant(training: Training, make: Callable[[], Decoder]) -> Model:
    return replace(training.fit("dbda"), decoder=make().fit(training.data))


def _mean(prepared: Prepared, make: Callable[[], Decoder], score: str) -> str:
    scores = (evaluate_model(_variant(training, make), test) for training, test in prepared)
    return with_mean([getattr(each, score) for each in scores])[-1]


def _holding(prepared: Prepared, make: Callable[[], Decoder]) -> str:
    """Accuracy once a task has been held for a while, from the very start of a run."""
    accuracies = []
    for training, test in prepared:
        model = _variant(training, make)
        for name in sorted({event.name for event in test.events}):
            one = held(test, name)
            whole = replace(one.events[0], duration=one.duration)
            mapping = model.mapping(skip=min(_HELD_FROM_SECONDS, one.duration / 2))
            accuracies.append(
                evaluate_model(model, replace(one, events=(whole,)), mapping).accuracy
            )
    return with_mean(accuracies)[-1]
