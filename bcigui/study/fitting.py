"""The work of one job. It may run in another process, or on another computer."""

from dataclasses import dataclass, replace

from bcigui.common.errors import BciguiError
from bcigui.common.logs import explain
from bcigui.common.text import listed
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.model import Model
from bcigui.evaluation.scores import Scores
from bcigui.evaluation.testing import evaluate_model
from bcigui.evaluation.training_request import TrainingRequest, train_models
from bcigui.study.keys import Keys, software_for
from bcigui.study.plan import Fit, Input

Outcome = Scores | str
"""The scores on one test file, or why there are none."""


@dataclass(frozen=True)
class Assignment:
    """A fit, with the files and software that its scores will be kept as coming from."""

    number: int
    fit: Fit
    contents: dict[str, str]
    software: dict[str, str]


def carry_out(assignment: Assignment) -> tuple[int, list[Outcome]]:
    """Its number and an outcome for each test file. It never raises for bad input."""
    try:
        model, warnings = _train(assignment.fit)
        outcomes = [_test(model, assignment.fit, test, warnings) for test in assignment.fit.tests]
        _check_unchanged(assignment)
    except Exception as error:
        return assignment.number, [explain(error)] * len(assignment.fit.tests)
    return assignment.number, outcomes


def _train(fit: Fit) -> tuple[Model, list[str]]:
    """The model, and the warnings that go beside each of its scores."""
    if not fit.train:
        fit.tests[0].read()  # a pattern that found nothing is the likelier cause
        raise BciguiError(
            f"{fit.tests[0].name} is the only run. Leaving one out takes two or more."
        )
    entry, inputs = fit.decoder, [CuedRecording(each.read(), each.mapping) for each in fit.train]
    # The test files give the score, so cross-validating would only take time.
    request = TrainingRequest(
        inputs, entry.settings(), [entry.decoder], bool(entry.ignore_edits), validate=False
    )
    comparison = train_models(request)
    warnings = list(comparison.warnings)
    present = {key for i in inputs for e in i.recording.events for key in (e.name, e.code)}
    if absent := sorted({event for i in inputs for event in i.mapping.tasks or ()} - present):
        warnings.append(f"No training file has the event {listed(absent)}. Check its spelling.")
    return comparison.models[entry.decoder], warnings


def _test(model: Model, fit: Fit, test: Input, warnings: list[str]) -> Outcome:
    try:
        recording = test.read()
        # In a mean over subjects, a warning beside an inflated score would be lost.
        if model.has_learned_from(recording):
            return (
                f"{test.name} shares samples with a training file, which would inflate its score. "
                "Test on another recording."
            )
        mapping = model.mapping(None, test.mapping.skip, test.mapping.length)
        mapping = replace(mapping, tasks=test.mapping.tasks or mapping.tasks)
        scores = evaluate_model(model, recording, mapping, caution=fit.decoder.caution)
    except Exception as error:
        return explain(error)
    # A study compares decisions, so it keeps no outcomes of a bar.
    return replace(scores, warnings=(*warnings, *scores.warnings), trial_outcomes=(), hit_rate=None)


def _check_unchanged(assignment: Assignment) -> None:
    """Scores must not be kept under a key that describes other files or software."""
    here = software_for(assignment.fit.decoder.decoder)
    if other := [
        f"{name} {here.get(name)} instead of {version}"
        for name, version in assignment.software.items()
        if here.get(name) != version
    ]:
        raise BciguiError(f"A worker has {listed(other)}. Install the same versions on all.")
    now = Keys().contents(assignment.fit)
    if changed := sorted(
        f for f in now | assignment.contents if now.get(f) != assignment.contents.get(f)
    ):
        raise BciguiError(
            f"{listed(changed)} changed while the study ran, or is another file on a worker. "
            "Run the study again."
        )
