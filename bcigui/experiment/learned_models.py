"""A model that has learned in a live run, made ready to be kept."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.files import unused_path
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.learning import trials_of, with_recording
from bcigui.decoders.model import Model, TrainingFile
from bcigui.decoders.model_file import SUFFIX, save_model
from bcigui.experiment.snapshot import Snapshot
from bcigui.recordings.readers import read_recording


def model_after_run(
    learned: Model, run: Path | None, events: Mapping[str, str] | None = None
) -> Model:
    """With the run's recording among its own, if that can be read. It reads all of it."""
    if run:
        with suppress(BciguiError):  # what it has learned is worth keeping even so
            return with_recording(
                learned, CuedRecording(read_recording(run), learned.mapping(events))
            )
    return learned


class Learner:
    """A chosen model and what has come of it, over any number of runs and sources."""

    def __init__(self, chosen: Model) -> None:
        self.chosen = chosen
        self.simulated = False
        """Whether it has met trials of simulated EEG."""
        self._sent = self._taught = chosen
        self._unsaved_in: Path | None = None
        self._runs: dict[Path, None] = {}
        self._files: dict[Path, tuple[TrainingFile, ...]] = {}
        """Of each run that has been read. A `Saving` fills it."""

    @property
    def latest(self) -> Model:
        """With all that it has learned, and the runs that taught it."""
        return _with_files(self._taught, self._files)

    @property
    def has_learned(self) -> bool:
        return trials_learned(self._taught) > trials_learned(self.chosen)

    def for_new_source(self) -> Model:
        self._sent = self._taught = self.latest
        return self._sent

    def is_behind(self, snapshot: Snapshot) -> bool:
        return snapshot.model is self._sent and snapshot.taught is not self._taught

    def catch_up(self, snapshot: Snapshot, folder: Path) -> None:
        """`folder` is the present subject's, who may be another by the time it is saved."""
        assert snapshot.taught
        if trials_learned(snapshot.taught) != trials_learned(self._taught):
            self._unsaved_in = folder
        self._taught = snapshot.taught
        self._runs |= dict.fromkeys(snapshot.learning.runs)
        self.simulated |= snapshot.signal.simulated and self._taught is not self._sent

    def take_unsaved(self) -> "Saving | None":
        folder, self._unsaved_in = self._unsaved_in, None
        if folder is None or not self.has_learned:
            return None
        # Trials outside a run leave no file in the model that would say so.
        stem = "simulated-" * self.simulated + self.chosen.decoder_name
        path = folder / f"{stem}-learned-{trials_learned(self._taught)}-trials{SUFFIX}"
        return Saving(self._taught, tuple(self._runs), self._files, path)


class Saving:
    """Writes one new model file, however many threads ask for it."""

    _one_at_a_time = threading.Lock()  # or two could choose the same name

    def __init__(
        self,
        model: Model,
        runs: tuple[Path, ...],
        files: dict[Path, tuple[TrainingFile, ...]],
        wanted: Path,
    ) -> None:
        self._model, self._runs, self._files, self._wanted = model, runs, files, wanted
        self._path: Path | None = None

    def save(self) -> Path:
        with self._one_at_a_time:
            self._path = self._path or self._write()
            return self._path

    def _write(self) -> Path:
        model = self._model
        for run in self._runs:
            if run not in self._files:
                added = model_after_run(model, run).training_files[len(model.training_files) :]
                self._files[run] = added
        model = _with_files(model, {run: self._files[run] for run in self._runs})
        path = unused_path(self._wanted)
        save_model(model, path, make_folder=True)
        return path


def trials_learned(model: Model) -> int:
    return trials_of(model).learned


def _with_files(model: Model, by_run: dict[Path, tuple[TrainingFile, ...]]) -> Model:
    known = {file.fingerprint for file in model.training_files}
    # A copy of the values, since a job may be adding to them.
    new = [file for files in [*by_run.values()] for file in files if file.fingerprint not in known]
    return replace(model, training_files=(*model.training_files, *new)) if new else model
