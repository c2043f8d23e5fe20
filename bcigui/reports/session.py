"""The report of one recording decoded by one model."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, portion, silent
from bcigui.common.text import listed
from bcigui.decoders.learning import trials_of
from bcigui.decoders.model import Model
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import trials_to_score
from bcigui.evaluation.wording import clock_text, percent, score_rows, standing_text
from bcigui.recordings.edits import read_edits
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping
from bcigui.reports import session_figures as figures
from bcigui.reports.page import figure_style, inline_image, write_page
from bcigui.reports.reproduction import reproduction_of
from bcigui.reports.robot_path import drive_again
from bcigui.review.findings import findings_of, ruled_out, verdict
from bcigui.review.review import Review, review_recording

_MOST_NOTES = 200


def evaluate_and_report(
    model: Model,
    recording: Recording,
    mapping: TaskMapping,
    path: Path,
    model_file: Path,
    caution: float | None,
    progress: Progress = silent,
    at_rest: bool = False,
) -> Scores:
    model.layout.columns_in(recording.signal, recording.name)
    trials_to_score(model, recording, mapping)
    review = review_recording(model, recording, mapping, portion(progress, 0.0, 0.6), caution)
    if review.scores is None:
        raise BciguiError(review.warnings[0])
    write_report(replace(review, at_rest=at_rest), path, model_file, portion(progress, 0.6, 1.0))
    return replace(review.scores, warnings=review.warnings)


def write_report(
    review: Review, path: Path, model_file: Path | None = None, progress: Progress = silent
) -> None:
    findings, recording = findings_of(review), review.recording
    drive = drive_again(review, portion(progress, 0.0, 0.4))
    progress(0.4, "Drawing the report")
    with figure_style():
        images = {
            "quality": inline_image(figures.quality(review), "Amplitude of each channel", "png"),
            "spaces": inline_image(figures.spaces(review), "Both canonical spaces", "png"),
            "timeline": inline_image(figures.timeline(review), "Cues and decisions", "png"),
            "path": inline_image(figures.robot_path(drive), "The robot's path"),
        }
    progress(0.9, "Writing the report")
    write_page(
        "session.html",
        path,
        recording=recording,
        model=review.model,
        scores=review.scores,
        score_rows=score_rows(review.scores) if review.scores else [],
        verdict=verdict(review, findings),
        findings=findings,
        ruled_out=ruled_out(review, findings),
        warnings=review.warnings,
        set_up=_set_up(review),
        faults=_faults(review),
        artefact_share=float(1 - review.decoded.valid.mean()),
        drive=drive,
        images=images,
        notes=[(clock_text(note.onset), note.name) for note in recording.notes[:_MOST_NOTES]],
        reproduction=reproduction_of(review, path, model_file),
    )


def _set_up(review: Review) -> list[tuple[str, str]]:
    recording, model, layout = review.recording, review.model, review.model.layout
    signal = recording.signal
    kind = "a pattern table" if signal.is_table else f"{signal.rate:g} Hz"
    counts = Counter(event.name for event in recording.events)
    events = [f"{name} ({count})" for name, count in counts.most_common()]
    trained_on = [
        file.name
        + f" (less {len(file.excluded)} stretch{'es' * (len(file.excluded) > 1)})"
        * bool(file.excluded)
        for file in model.training_files
    ]
    if model.is_ready_made:
        trained_on.insert(0, f"other people's EEG (ready-made, {standing_text(model)})")
    learned = trials_of(model).learned
    rows = {
        "Recording": f"{recording.name}: {clock_text(recording.duration)}, "
        f"{len(signal.channels)} channels, {kind}{', simulated EEG' * signal.simulated}",
        "Events": "none; declared as rest" if review.at_rest else listed(events, 20) or "none",
        "Decoder": f"{model.decoder_name}, for {listed(model.tasks)}"
        + ", with a rest gate" * bool(model.decoder.gate)
        + f", caution {review.caution or 0:g}" * bool(review.caution),
        "Trained on": listed(trained_on, 30) + " (simulated EEG)" * model.simulated,
        "Learned in use": f"{learned} trial{'s' * (learned != 1)}" * bool(learned),
        "In training": f"{percent(model.validated_accuracy)} balanced accuracy, cross-validated"
        * (model.validated_accuracy is not None),
        "Patterns": f"{listed(layout.channels, 32)}; {layout.frequencies[0]:g}–"
        f"{layout.frequencies[-1]:g} Hz; spatial filter: {layout.spatial_filter}",
        "Decodes": listed(layout.decoded, 36) * (layout.decoded != layout.channels),
        "Scored from": f"{review.mapping.skip_for(signal):g} s after each cue"
        * bool(review.scores),
        "Marked bad": listed(sorted(recording.bad_channels)),
        "Edits": _edits_text(recording),
    }
    return [(name, text) for name, text in rows.items() if text]


def _edits_text(recording: Recording) -> str:
    try:
        edits = read_edits(recording)
    except BciguiError as error:  # no score depends on them
        return str(error)
    excluded = [
        *edits.channels,
        *(f"{clock_text(each.start)}–{clock_text(each.stop)}" for each in edits.stretches),
    ]
    return f"{listed(excluded)}: kept out of later training, but scored here" * bool(edits)


def _faults(review: Review) -> list[dict[str, Any]]:
    faults = review.faults
    return [
        {
            "name": faults.channels[n],
            "amplitude": float(np.median(faults.amplitude[:, n])),
            "cause": faults.commonest(int(n)).value,
            "seconds": int(faults.faulty[:, n].sum()),
        }
        for n in np.flatnonzero(faults.faulty.any(axis=0))
    ]
