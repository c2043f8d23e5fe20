"""The papers' tables on data set V, beside ours."""

from collections.abc import Iterator

from bcigui.decoders.settings import TrainingSettings
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import evaluate_model
from bcigui.recordings.recording import Recording
from benchmarks.material import VERSIONS, last_session_out, training_on
from benchmarks.report import points, print_table

Subjects = dict[int, dict[int, Recording]]

# Galán et al. 2007, Table 1, sessions 1+2+3→4: accuracy / error / rejection.
GALAN = {
    "dbda": ("70.8/29.2/0", "59.9/40.1/0", "48.7/51.2/0"),
    "dbda-measured": ("70.7/29.3/0", "59.4/40.6/0", "48.8/51.1/0"),
    "bi-dbda": ("67.5/24.7/7.8", "54.5/33.3/12.2", "37.0/32.3/30.8"),
    "hr1": ("54.0/5.6/40.4", "38.2/11.8/49.9", "28.8/14.5/56.7"),
    "hr2": ("72.4/4.6/23.0", "58.3/11.3/30.4", "41.8/18.5/39.7"),
    "hr3": ("90.8/8.1/1.1", "80.1/19.0/0.8", "52.5/46.5/1.0"),
    "competition": ("79.6/20.4/0", "70.3/29.7/0", "56.0/44.0/0"),
}
# Galán, Oliva and Guàrdia, Table I: accuracy without and with the online step.
CONDITIONS = (((1,), 2), ((1,), 3), ((2,), 3), ((1, 2), 3))
COMPETITION = {
    1: ((67.7, 72.8), (69.7, 72.1), (72.9, 75.6), (74.9, 76.5)),
    2: ((51.9, 59.6), (60.0, 68.0), (58.6, 64.9), (62.4, 68.7)),
    3: ((52.3, 61.7), (43.0, 46.5), (38.7, 39.1), (42.7, 43.5)),
}


def galan_2007(subjects: Subjects) -> None:
    def rows() -> Iterator[list[object]]:
        for subject, sessions in subjects.items():
            split, (trains, test) = last_session_out(sessions)
            versions = [(training_on(map(make, trains)), make(test)) for make in VERSIONS.values()]
            for name, printed in GALAN.items():
                scores = [evaluate_model(training.fit(name), each) for training, each in versions]
                capacity = " / ".join(f"{each.channel_capacity:.2f}" for each in scores)
                yield [
                    f"{subject}, {split}",
                    f"`{name}`",
                    printed[subject - 1],
                    *map(_triple, scores),
                    capacity,
                ]

    headings = ["Subject", "Decoder", "Paper, 1+2+3→4", *VERSIONS, "Capacity, bit/s"]
    print_table("Galán 2007: accuracy / error / rejection, %", headings, rows())


def competition_accuracy(trains: list[Recording], test: Recording, online_step: bool) -> float:
    model = training_on(trains, TrainingSettings(online_step=online_step)).fit("competition")
    return evaluate_model(model, test).accuracy


def competition(subjects: Subjects) -> None:
    def rows() -> Iterator[list[object]]:
        for subject, sessions in subjects.items():
            for (trains, test), printed in zip(CONDITIONS, COMPETITION[subject], strict=True):
                if {*trains, test} <= set(sessions):
                    ours = [
                        " / ".join(
                            points(
                                competition_accuracy(
                                    [make(sessions[n]) for n in trains], make(sessions[test]), step
                                )
                            )
                            for step in (False, True)
                        )
                        for make in VERSIONS.values()
                    ]
                    split = f"{subject}, {'+'.join(map(str, trains))}→{test}"
                    yield [split, " / ".join(map(str, printed)), *ours]

    title = "The competition entry: accuracy without / with the online step, %"
    print_table(title, ["Subject", "Paper", *VERSIONS], rows())


def _triple(scores: Scores) -> str:
    return "/".join(map(points, (scores.accuracy, scores.error, scores.rejection)))
