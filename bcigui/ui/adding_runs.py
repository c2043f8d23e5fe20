"""Adding recorded runs to the model in use, without the wizard."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.common.progress import Progress
from bcigui.common.text import listed
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import SUFFIX, save_model
from bcigui.experiment.runs.ownership import other_subject_warnings
from bcigui.recordings.recording import Recording
from bcigui.ui.notice import Notice
from bcigui.ui.recent_files import Question, read_as_before
from bcigui.ui.workbench import Workbench

ADDING = "adding runs"
"""The topic of its jobs."""


def add_runs(bench: Workbench, paths: Sequence[Path]) -> None:
    """Runs without cues are added only once the operator has said that they are rest."""

    def go_on(recordings: list[Recording]) -> None:
        add = partial(_add, bench, recordings)
        if uncued := [each.name for each in recordings if not each.events]:
            text = f"There are no cues in {listed(uncued)}. Did the subject rest throughout?"
            bench.noticed.emit(Notice(text, remedy=("Add as rest", add), topic="run"))
        else:
            add()

    def ask(question: Question) -> None:
        bench.asked.emit(question, partial(add_runs, bench, paths))

    bench.jobs.start("Opening the runs", lambda _: [*map(read_as_before, paths)], go_on, ask=ask)


def retrain(bench: Workbench, if_none: Callable[[], object] = lambda: None) -> None:
    """With all the subject's cued runs since those that the model knows."""
    from bcigui.experiment.runs.last_visit import new_runs

    subject, model = bench.subject, bench.models.latest

    def go_on(recordings: list[Recording]) -> None:
        if recordings:
            _add(bench, recordings)
        else:
            text = "This subject has no cued run that is newer than what the model has learned."
            bench.noticed.emit(Notice(text, "", topic="run"))
            if_none()

    if subject and model and not bench.jobs.doing(ADDING):
        bench.jobs.start("Looking for new runs", lambda _: new_runs(subject, model), go_on, ADDING)


def _add(bench: Workbench, recordings: list[Recording]) -> None:
    chosen, model = bench.model, bench.models.latest
    if model is None:
        return
    paths = [
        *(Path(file.path) for file in model.training_files),
        *(each.path for each in recordings),
    ]
    folder = bench.who.model_folder(paths)
    doing = f"Adding {listed([each.name for each in recordings])}"

    def fit(progress: Progress) -> tuple[Model, Path, list[str]]:
        from bcigui.common.worker import run_aside
        from bcigui.evaluation.training_request import adding_to, train_models

        request = adding_to(model, [_cued(model, each) for each in recordings], progress)
        comparison = run_aside(partial(train_models, request), progress, doing)
        grown = comparison.models[comparison.recommended]
        path = unused_path(folder / f"{recordings[-1].path.stem}-added{SUFFIX}")
        save_model(grown, path, make_folder=True)
        return grown, path, list(comparison.warnings)

    def use(result: tuple[Model, Path, list[str]]) -> None:
        grown, path, warnings = result
        if bench.model is chosen:  # or the operator has chosen otherwise meanwhile
            bench.use_model(grown)
        text = " ".join([f"Saved the new model as {path}.", *warnings])
        bench.noticed.emit(Notice(text, "warning" * bool(warnings), topic="run"))

    bench.jobs.start(doing, fit, use, ADDING)


def _cued(model: Model, recording: Recording) -> CuedRecording:
    from bcigui.evaluation.testing import as_rest

    if others := other_subject_warnings(model, recording.path):
        raise BciguiError(f"{others[0]} To pool subjects, train a new model with the wizard.")
    if model.training_files and recording.signal.simulated and not model.simulated:
        raise BciguiError(
            f"{recording.name} is of simulated EEG, and the model is a person's. Add only "
            "that person's own runs."
        )
    if not recording.events:
        return CuedRecording(*as_rest(model, recording), at_rest=True)
    return CuedRecording(recording, model.mapping_for(recording))
