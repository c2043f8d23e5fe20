"""The commands that give a report again."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.decoders.by_name import preset_of
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import SUFFIX
from bcigui.decoders.refit import open_training_file
from bcigui.decoders.settings import TrainingSettings
from bcigui.recordings.channels import channel_key
from bcigui.recordings.edits import read_edits
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import tasks_text
from bcigui.reports.page import command_text
from bcigui.review.review import Review


@dataclass(frozen=True)
class Reproduction:
    """Lines for a shell, and why training is not among them, if it is not."""

    commands: list[str]
    caveat: str = ""


def reproduction_of(review: Review, report: Path, model_file: Path | None) -> Reproduction:
    """Training is left out unless it would give this model, whose file it would replace."""
    model = review.model
    name = (model_file or report.with_suffix(SUFFIX)).absolute()
    commands = [command_text(*_evaluation(review, name, report))] if review.scores else []
    try:
        files = [
            open_training_file(model, file, review.recording.path.parent).recording
            for file in model.training_files
        ]
        obstacle = _obstacle(model, files)
    except BciguiError:
        obstacle = "its training recordings or their edits are not there as they were"
    if not obstacle:
        train = command_text("bcigui", "train", *_training(model, files), "-o", name)
        return Reproduction([train, *commands])
    stand_in = f" Put its file in the place of {name.name}." * (bool(commands) and not model_file)
    return Reproduction(commands, f"No command trains this model again: {obstacle}.{stand_in}")


def _evaluation(review: Review, model_file: Path, report: Path) -> Iterator[object]:
    """The words of the `evaluate` command."""
    model, recording, mapping = review.model, review.recording, review.mapping
    yield from ("bcigui", "evaluate", model_file, recording.path.absolute())
    yield from _given(labels=recording.labels_path and recording.labels_path.absolute())
    yield from _reading(recording.options.given())
    if review.at_rest:
        yield "--rest"
    elif mapping.tasks != model.mapping().tasks:
        tasks = {e.name: t for e in recording.events if (t := mapping.task_of(e)) in model.tasks}
        yield from _events(tasks)
    yield from _given(
        skip=mapping.skip_for(recording.signal),
        length=mapping.length,
        caution=review.caution,
        report=report.absolute(),
    )


def _obstacle(model: Model, recordings: list[Recording]) -> str:
    """Why `bcigui train` could not give this model again, or ''."""
    files = model.training_files
    if model.grown or model.is_ready_made:
        return "it has learned in steps" if model.grown else "it is ready-made"
    if any(each.labels_path for each in recordings):
        return "it was trained on a recording with a separate label file"
    if any(each.options != recordings[0].options for each in recordings):
        return "its training recordings were read with different options"
    if any("," in name for name in (*(model.settings.channels or ()), *model.settings.exclude)):
        return "the name of a chosen or excluded channel holds a comma"
    if not any(file.excluded for file in files):
        return ""
    excluded = set(map(channel_key, model.settings.exclude))
    for file, edits in zip(files, map(read_edits, recordings), strict=True):
        then, now = set(map(tuple, file.excluded)), {(e.start, e.stop) for e in edits.stretches}
        if then != now or not excluded.issuperset(map(channel_key, edits.channels)):
            return f"the edits of {file.name} have changed since"
    return ""


def _training(model: Model, recordings: list[Recording]) -> Iterator[object]:
    """The words of the `train` command, between its name and its output."""
    settings, usual, files = model.settings, TrainingSettings(), model.training_files
    for file, recording in zip(files, recordings, strict=True):
        yield from (*["--rest"] * bool(file.at_rest), recording.path.absolute())
    files = tuple(file for file in files if not file.at_rest)
    for file in files[:1] if all(each.tasks == files[0].tasks for each in files) else files:
        yield from _events(file.tasks)
    yield from _reading(recordings[0].options.given())
    # Giving the limit turns the gate on, except in a decoder that has its own.
    gated = settings.rest_gate or preset_of(model.decoder_name).needs_rest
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
        "--sensorimotor-only": bool(settings.sensorimotor_only),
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
