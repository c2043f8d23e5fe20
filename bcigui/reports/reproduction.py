"""The commands that give a report again."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from bcigui.decoders.model import Model
from bcigui.decoders.model_file import SUFFIX
from bcigui.decoders.settings import TrainingSettings
from bcigui.recordings.trials import tasks_text
from bcigui.reports.page import command_text
from bcigui.review.review import Review


def commands_for(review: Review, report: Path, model_file: Path | None) -> list[str]:
    """Training is left out if its recordings are not there, as after the demo."""
    model, recording, mapping = review.model, review.recording, review.mapping
    name = (model_file or Path(f"{model.decoder_name}{SUFFIX}")).absolute()
    evaluate: list[object] = ["bcigui", "evaluate", name, recording.path.absolute()]
    if recording.labels_path:
        evaluate += ["--labels", recording.labels_path.absolute()]
    evaluate += _reading(recording.options.given())
    if mapping.tasks != model.mapping().tasks:
        evaluate += _events(mapping.tasks or {})
    evaluate += _given(skip=mapping.skip, length=mapping.length, caution=review.caution)
    commands = [command_text(*evaluate, "--report", report.absolute())] if review.scores else []
    if all(Path(file.path).is_file() for file in model.training_files):
        commands.insert(0, command_text("bcigui", "train", *_training(model), "-o", name))
    return commands


def _training(model: Model) -> Iterator[object]:
    settings, usual, files = model.settings, TrainingSettings(), model.training_files
    yield from (file.path for file in files)
    for file in files[:1] if all(each.tasks == files[0].tasks for each in files) else files:
        yield from _events(file.tasks)
    yield from _reading(files[0].options or {})
    gated = settings.rest_gate or settings.false_positive_limit != usual.false_positive_limit
    yield from _given(
        decoder=model.decoder_name,
        skip=model.skip,
        length=model.length,
        channels=",".join(settings.channels or ()) or None,
        exclude=",".join(settings.exclude) or None,
        spatial_filter=settings.spatial_filter,
        band=None if settings.band == usual.band else "{:g}-{:g}".format(*settings.band),
        threshold=settings.threshold,
        false_positive_limit=settings.false_positive_limit if gated else None,
    )
    flags = {
        "--no-online-step": not settings.online_step,
        "--whole-trials": settings.whole_trials and model.scores_whole_trials,
        "--ignore-edits": not any(file.excluded for file in files),
    }
    yield from (flag for flag, wanted in flags.items() if wanted)


def _reading(options: dict[str, Any]) -> list[object]:
    plain = {
        name: ",".join(value) if isinstance(value, tuple) else value
        for name, value in options.items()
    }
    streams = (
        (options["marker_streams"] or ["none"])
        if plain.pop("marker_streams", None) is not None
        else []
    )
    return [*_given(**plain), *(f"--marker-stream={name}" for name in streams)]


def _events(tasks: Mapping[str, str]) -> list[object]:
    return [f"--events={tasks_text(tasks)}"]


def _given(**options: object) -> list[object]:
    given = (
        (name.replace("_", "-"), value) for name, value in options.items() if value is not None
    )
    return [word for name, value in given for word in (f"--{name}", value)]
