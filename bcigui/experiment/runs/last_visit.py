"""How a subject's last visit was set up. It is read from their runs, so nothing else is kept."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.decoders.model import Model
from bcigui.decoders.model_file import SUFFIX, load_model
from bcigui.experiment.feedback.cursor_settings import is_second_model
from bcigui.experiment.runs.subjects import Subject, runs_of, slug
from bcigui.loop.changes import Tune
from bcigui.recordings.readers import read_recording
from bcigui.recordings.recording import Recording

_MOST_RUNS = 12


@dataclass(frozen=True, eq=False)
class LastVisit:
    """Whatever of these the subject has had."""

    date: str
    model_file: Path | None
    model: Model | None
    amplifier: str
    protocol: str
    thresholds: tuple[Tune, ...]
    practised: bool = False
    """Whether the last run that could be read had feedback trials."""


def last_visit(subject: Subject, protocols: Iterable[str]) -> LastVisit | None:
    """None before the first run. `protocols` are the names of those that can be chosen."""
    paths = [run for session in subject.sessions() for run in runs_of(session)][::-1]
    if not paths:
        return None
    titles = {
        slug(f"{before}{name}{after}"): name
        for name in protocols
        for before in ("", "simulated ")
        for after in ("", " feedback")
    }
    names = (titles.get(path.stem.partition("_")[2]) for path in paths)
    amplifier, thresholds = "", tuple[Tune, ...]()
    practised = simulated = False
    for number, run in enumerate(islice(_readable(paths), _MOST_RUNS)):
        practised |= number == 0 and bool(run.feedback_trials)
        simulated |= number == 0 and run.signal.simulated
        amplifier = amplifier or (run.choices and run.choices.used.eeg_stream) or ""
        if run.feedback_trials:
            thresholds = _thresholds(run)
            break
    date = paths[0].parent.name.partition("_")[2]
    path, model = _newest_model(subject, simulated)
    protocol = next(filter(None, names), "")
    return LastVisit(date, path, model, amplifier, protocol, thresholds, practised)


def new_runs(subject: Subject, model: Model) -> list[Recording]:
    """The subject's runs since the model's last that cue its tasks, oldest first."""
    found = []
    paths = [run for session in subject.sessions() for run in runs_of(session)]
    for run in _readable(paths[::-1]):
        if model.has_learned_from(run):
            break
        trials = model.mapping_for(run).trials(run.events)
        same_kind = run.signal.simulated == model.simulated
        if same_kind and any(trial.task in model.tasks for trial in trials):
            found.append(run)
    return found[::-1]


def _readable(paths: Iterable[Path]) -> Iterator[Recording]:
    for path in paths:
        with suppress(BciguiError):
            yield read_recording(path)


def _thresholds(run: Recording) -> tuple[Tune, ...]:
    """As they stood at its end."""
    tunes = (Tune(e.feedback, e.setting, e.value) for e in run.changes if e.feedback)
    last = {each.topic: each for each in tunes if each.name == "thresholds"}
    return tuple(each for each in last.values() if each.value)


def _newest_model(subject: Subject, simulated: bool) -> tuple[Path, Model] | tuple[None, None]:
    files = subject.model_folder.glob(f"*{SUFFIX}")
    for path in sorted(files, key=lambda each: each.stat().st_mtime, reverse=True):
        with suppress(BciguiError):
            model = load_model(path)
            if not is_second_model(model) and model.simulated == simulated:
                return path, model
    return None, None
