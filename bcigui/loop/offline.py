"""Decoding a whole recording, by the same code as a live stream."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.common.text import listed
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.learning import require_learner, trials_of, untested, with_recording
from bcigui.decoders.model import Model
from bcigui.decoders.transitions import Transition
from bcigui.decoders.unknowns import why_mostly_unknown
from bcigui.features.frames import Frames
from bcigui.guard.telling import spell_warnings
from bcigui.loop.changes import (
    CarryCentre,
    MarkBad,
    Recentre,
    SetCaution,
    SetLearning,
    SetModel,
    TrialOver,
    Undo,
)
from bcigui.loop.loop import Listener, Loop
from bcigui.loop.replayer import Replayer
from bcigui.loop.script import Script, read_script, starts_of
from bcigui.loop.teaching import teachable, with_trials
from bcigui.recordings.channels import find_channels
from bcigui.recordings.recording import Recording
from bcigui.recordings.summary import survey_channels
from bcigui.recordings.trials import TaskMapping
from bcigui.sources.chunk import Chunk


class _Collector(Listener):
    """Keeps every pattern."""

    def __init__(self, fed: Callable[[], object]) -> None:
        self.parts: list[Decoded] = []
        self._fed = fed

    def fed(self, chunk: Chunk, decoded: Decoded | None) -> None:
        if decoded:
            self.parts.append(decoded)
            self._fed()


def decode_recording(
    model: Model,
    recording: Recording,
    progress: Progress = silent,
    caution: float | None = None,
    on_frames: Callable[[Frames], object] | None = None,
) -> Decoded:
    """Every pattern of the recording. Its events are never read.

    Without a `caution`, a live run's own is used, and for any other recording none. Wherever a
    live run used this model and did not learn, the decisions are that run's.
    """
    return _decode(recording, _script(model, recording, caution), progress, on_frames)[0]


def decode_and_learn(
    model: Model,
    recording: Recording,
    mapping: TaskMapping,
    progress: Progress = silent,
    caution: float | None = None,
) -> tuple[Decoded, Model]:
    """As `decode_recording`, with each trial learned once it is over. Also the model afterwards."""
    require_learner(model)
    if not any(each.task in model.tasks for each in mapping.trials(recording.events)):
        events = listed(sorted({event.name for event in recording.events})) or "it has none"
        raise BciguiError(
            f"There is nothing to learn from: no event of {recording.name} ({events}) is one of "
            f"the model's tasks ({listed(model.tasks)}). Use a cued run, or map its events."
        )
    script = _script(model, recording, caution)
    if mapping == model.mapping_for(recording) and _learned_live(model, recording):
        live = read_script(recording, (SetLearning.setting, TrialOver.setting, Undo.setting))
        script = script.merged(live.lines)
    else:
        trials = teachable(recording, mapping, model.tasks)
        script = with_trials(script.overruled(SetLearning(True)), recording, trials)
    decoded, loop = _decode(recording, script, progress, None)
    learned = loop.model_as_it_stands()
    assert learned
    if model.has_learned_from(recording) or model.prior_warning(recording):
        learned = untested(learned, model)
    if trials_of(learned).learned > trials_of(model).learned:
        learned = with_recording(learned, CuedRecording(recording, mapping))
    return decoded, learned


def unlearned_warnings(model: Model, recording: Recording) -> list[str]:
    """For decoding without learning."""
    text = (
        "The model learned during this run, but here it stays as it was at the start, so the "
        "decisions differ from the live ones. A replay gives those, and so does --learn."
    )
    return [text] * _learned_live(model, recording)


def _learned_live(model: Model, recording: Recording) -> bool:
    was_on = any(each.setting == SetLearning.setting and each.value for each in recording.changes)
    return was_on and model.can_learn and bool(starts_of(model, recording))


def _script(model: Model, recording: Recording, caution: float | None) -> Script:
    """This model throughout, with what the operator of a live run did to the decoding."""
    model.layout.columns_in(recording.signal, recording.name)
    script = read_script(recording, (MarkBad.setting, SetCaution.setting, Recentre.setting))
    script = script.overruled(SetModel(model))
    if caution is not None:
        script = script.overruled(SetCaution(caution))
    if recording.log_version > 1:  # the results for older runs stay as they were published
        starts = starts_of(model, recording, since=0 if model.can_learn else 1)
        for sample in filter(None, starts):
            script = script.continued(sample, SetModel(model))
        carried = read_script(recording, (CarryCentre.setting,)).lines
        script = script.merged(line for line in carried if line[0] in starts)
    return script


def _decode(
    recording: Recording,
    script: Script,
    progress: Progress,
    on_frames: Callable[[Frames], object] | None,
) -> tuple[Decoded, Loop]:
    loop = Loop(recording.signal, with_feedback=False)
    collector = _Collector(lambda: on_frames and loop.frames and on_frames(loop.frames))
    loop.listeners.append(collector)
    replayer, parts = Replayer(recording, script, loop), collector.parts
    replayer.begin()
    for start, stop in recording.spans():
        progress(start / recording.sample_count, f"Decoding {recording.name}")
        replayer.play_to(stop)
    if not any(part.is_decision.any() for part in parts):
        raise BciguiError(
            f"{recording.name} lasts {recording.duration:.2f} s, which is too short for one "
            "decision. Choose a longer recording."
        )
    return Decoded.join(parts), loop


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
    decisions = decoded.decisions()
    warnings += spell_warnings(decisions.verdict, decisions.time, model.decisions_per_second)
    withheld = sum(verdict.withheld for verdict in decisions.verdict)
    if unusable := int((~decisions.valid).sum()) - withheld:
        warnings.append(f"{unusable} decisions are unknown because of artefacts or missing signal.")
    return [*warnings, *filter(None, [why_mostly_unknown(decisions)])]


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
