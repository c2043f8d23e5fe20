"""Scoring a model on a recording."""

from dataclasses import replace

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.common.text import listed
from bcigui.decoders.cued import declared_rest
from bcigui.decoders.decoder import Decoded
from bcigui.decoders.model import Model
from bcigui.decoders.sessions import cues_at
from bcigui.evaluation.feedback_trials import trial_outcomes
from bcigui.evaluation.scores import CuedDecisions, Scores, score
from bcigui.loop.offline import (
    decode_and_learn,
    decode_recording,
    signal_warnings,
    unlearned_warnings,
)
from bcigui.recordings.outcomes import outcomes_of
from bcigui.recordings.recording import Recording
from bcigui.recordings.trials import TaskMapping, Trial, known_tasks, mixed_meanings, rest_number
from bcigui.scoring.hit_rate import hit_rate


def evaluate_model(
    model: Model,
    recording: Recording,
    mapping: TaskMapping | None = None,
    progress: Progress = silent,
    caution: float | None = None,
) -> Scores:
    """Decode the recording blind, and then compare with its cues."""
    model.layout.columns_in(recording.signal, recording.name)
    mapping = mapping or model.mapping_for(recording)
    trials_to_score(model, recording, mapping)
    decisions = decode_recording(model, recording, progress, caution).decisions()
    scores = score_decisions(model, recording, mapping, decisions)
    return replace(scores, warnings=(*scores.warnings, *unlearned_warnings(model, recording)))


def evaluate_learning(
    model: Model,
    recording: Recording,
    mapping: TaskMapping | None = None,
    progress: Progress = silent,
    caution: float | None = None,
) -> tuple[Scores, Model]:
    """Each trial is decided, and only then learned. Also gives the model afterwards."""
    mapping = mapping or model.mapping_for(recording)
    decoded, learned = decode_and_learn(model, recording, mapping, progress, caution)
    return score_decisions(model, recording, mapping, decoded.decisions()), learned


def as_rest(model: Model, recording: Recording) -> tuple[Recording, TaskMapping]:
    """An uncued run, to be scored as rest throughout."""
    if rest_number(model.tasks) is None:
        raise BciguiError(
            f"The model knows {listed(model.tasks)} but not rest, so it gives a command all the "
            f"time. Train one with {recording.name} declared as rest."
        )
    declared = declared_rest(recording, model.tasks)
    return declared.recording, declared.mapping


def trials_to_score(model: Model, recording: Recording, mapping: TaskMapping) -> list[Trial]:
    """Those of the model's tasks. Raises if there are none."""
    if not recording.events:
        raise BciguiError(
            f"{recording.name} has no events or labels to score against. "
            "For a test table of data set V, give its label file. A run of rest can be declared so."
        )
    trials = [trial for trial in mapping.trials(recording.events) if trial.task in model.tasks]
    if not trials:
        raise BciguiError(
            f"No event of {recording.name} ({listed(sorted({e.name for e in recording.events}))}) "
            f"is one of the model's tasks ({listed(model.tasks)}). Map the events to the tasks."
        )
    return trials


def score_decisions(
    model: Model, recording: Recording, mapping: TaskMapping, decisions: Decoded
) -> Scores:
    """The scores, with every warning that must stand beside them."""
    trials = trials_to_score(model, recording, mapping)
    cues = cues_at(decisions.time, trials, model.tasks, mapping.skip_for(recording.signal))
    stretch = CuedDecisions(decisions, cues)
    scores = score([stretch], model.tasks, model.decisions_per_second, model.scores_whole_trials)

    warnings = [*signal_warnings(model, recording, decisions), *pairing_warnings(model, recording)]
    trained = [(file.meanings, TaskMapping(file.tasks)) for file in model.training_files]
    warnings += mixed_meanings([*trained, (known_tasks(recording), mapping)])
    if recording.signal.simulated:
        warnings.append("The EEG is simulated.")
    if others := {e.name for e in recording.events if mapping.task_of(e) not in model.tasks}:
        warnings.append(
            f"Not scored, being no task of the model: the events {listed(sorted(others))}."
        )
    unscored = [
        task for task, row in zip(model.tasks, scores.confusion, strict=True) if not sum(row)
    ]
    if unscored and not scores.only_rest:
        warnings.append(f"The recording has no trial of {listed(unscored)} to score.")
    outcomes = tuple(trial_outcomes(model, recording, mapping, decisions))
    if (live := outcomes_of(recording)) and tuple(live) != outcomes:
        warnings.append(
            "The trials' outcomes are not the run's own, as it was decoded otherwise. A trial "
            "that ended live before this bar reached a threshold counts as a time-out."
        )
    return replace(
        scores, warnings=tuple(warnings), trial_outcomes=outcomes, hit_rate=hit_rate(outcomes)
    )


def pairing_warnings(model: Model, recording: Recording) -> list[str]:
    """What must be said beside any score of this model on this recording."""
    warnings = []
    if model.has_learned_from(recording):
        warnings.append(
            f"The model was trained on {recording.name}, so its scores there are inflated. "
            "Test on another recording."
        )
    elif warning := model.prior_warning(recording):
        warnings.append(warning)
    return warnings
