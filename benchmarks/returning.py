"""What the check of a return visit advises on real recordings."""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from bcigui.decoders.model import Model
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import prepare_training
from bcigui.evaluation.day_check import Advice, day_check
from bcigui.recordings.recording import Recording
from benchmarks import material
from benchmarks.report import print_table

_SECONDS = 20


def advice_on(model: Model, recording: Recording) -> Advice:
    """After the first seconds of the recording."""
    run = model.start(recording.signal)
    decoded = run.push(recording.read(0, round(_SECONDS * recording.signal.rate)))
    assert run.following
    assert run.following.first_look
    return day_check(decoded.verdict[-1], run.following.first_look.unlikeness).advice


def _cases(folder: Path) -> Iterator[tuple[str, Advice]]:
    splits = [split for _, split in sorted(material.eegmmidb(folder).items())]
    for (trains, test), (_, other) in zip(splits, [*splits[1:], splits[0]], strict=True):
        model = material.training_on(trains).fit("bayes")
        yield "PhysioNet, minutes later", advice_on(model, test)
        if other.signal.channels == test.signal.channels:
            yield "PhysioNet, another person", advice_on(model, other)
    for name, (calibration, runs) in material.later_sessions(folder).items():
        model = prepare_training(calibration, TrainingSettings()).fit("bayes")
        kind = (
            "three-days, another day" if name.startswith("Day") else "feedback-runs, the same day"
        )
        yield from ((kind, advice_on(model, run.recording)) for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.returning", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the recordings, at any depth")
    counts = Counter(_cases(parser.parse_args().folder))
    kinds = dict.fromkeys(kind for kind, _ in counts)
    print_table(
        "Runs with each advice",
        ["The run is of", *(advice.value.capitalize() for advice in Advice)],
        ([kind, *(counts[kind, advice] for advice in Advice)] for kind in kinds),
    )


if __name__ == "__main__":
    main()
