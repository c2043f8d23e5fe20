"""A model that has learned in a live run, made ready to be kept."""

from contextlib import suppress
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.learning import with_recording
from bcigui.decoders.model import Model
from bcigui.recordings.readers import read_recording


def model_after_run(learned: Model, run: Path | None) -> Model:
    """With the run's recording among its own, if that can be read. It reads all of it."""
    if run and learned.trials and learned.trials.learned:
        with suppress(BciguiError):  # what it has learned is worth keeping even so
            return with_recording(learned, CuedRecording(read_recording(run), learned.mapping()))
    return learned
