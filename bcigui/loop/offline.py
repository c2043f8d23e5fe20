"""Decoding a whole recording, by the same code as a live stream."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.common.text import listed
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.decoding import Decoding
from bcigui.decoders.model import Model
from bcigui.decoders.transitions import Transition
from bcigui.features.frames import Frames
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import Recording
from bcigui.recordings.summary import survey_channels


def decode_recording(
    model: Model,
    recording: Recording,
    progress: Progress = silent,
    caution: float | None = None,
    on_frames: Callable[[Frames], object] | None = None,
) -> Decoded:
    """Every pattern of the recording. Its events are never read.

    Without a `caution`, a live run's own is used, and for any other recording none.
    """
    model.layout.columns_in(recording.signal, recording.name)
    decoding, parts = Decoding(recording.signal), []
    decoding.set_model(model)
    decoding.set_caution(caution or 0.0)
    for start, stop in recording.spans():
        progress(start / recording.sample_count, f"Decoding {recording.name}")
        for change in recording.changes_at(start):
            if change.setting == "bad_channels":
                decoding.set_bad_channels(change.value)
            elif change.setting == "caution" and caution is None:
                decoding.set_caution(change.value)
        if part := decoding.push(recording.read(start, stop), recording.has_gap_before(start)):
            parts.append(part)
            if on_frames and decoding.frames:
                on_frames(decoding.frames)
    if not any(part.is_decision.any() for part in parts):
        raise BciguiError(
            f"{recording.name} lasts {recording.duration:.2f} s, which is too short for one "
            "decision. Choose a longer recording."
        )
    return Decoded.join(parts)


def signal_warnings(model: Model, recording: Recording, decoded: Decoded) -> list[str]:
    """What was wrong with the signal that the model was given."""
    warnings = list(recording.warnings)
    dead = survey_channels(recording).dead
    columns = find_channels(model.layout.inputs, recording.signal.channels)
    if names := [recording.signal.channels[c] for c in columns if c is not None and dead[c]]:
        warnings.append(
            f"The model uses {listed(names)}, flat or missing in {recording.name}. "
            "Train again with those channels excluded."
        )
    if unusable := int((decoded.is_decision & ~decoded.valid).sum()):
        warnings.append(f"{unusable} decisions are unknown because of artefacts or missing signal.")
    return warnings


def decision_table(model: Model, decoded: Decoded) -> dict[str, list[Any]]:
    """One row a decision. `transition` is the weightiest since the decision before."""
    decisions, names = decoded.decisions(), model.label_names
    kinds = np.zeros(len(decisions) + 1, dtype=int)
    np.maximum.at(kinds, np.cumsum(decoded.is_decision) - decoded.is_decision, decoded.transition)
    table: dict[str, list[Any]] = {
        "time": decisions.time.tolist(),
        "label": [names[label] for label in decisions.label],
        "bi_dbda": [names[label] for label in decisions.bi_label],
        "transition": [Transition(kind).name.lower() if kind else "" for kind in kinds[:-1]],
        "transition_index": decisions.index.tolist(),
    }
    for task, column in zip(model.tasks, decisions.belief.T, strict=True):
        table[f"p_{task}"] = column.tolist()
    for space, points in (("intentional", decisions.intentional), ("measured", decisions.measured)):
        for axis, column in enumerate(points.T, start=1):
            table[f"{space}_{axis}"] = column.tolist()
    return table
