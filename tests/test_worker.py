import os
from functools import partial

import pytest

from bcigui import BciguiError, read_recording
from bcigui.common.errors import Cancelled
from bcigui.common.progress import silent
from bcigui.common.worker import run_aside
from bcigui.decoders.model_file import model_to_bytes
from bcigui.decoders.settings import TrainingSettings
from bcigui.decoders.training import CuedRecording
from bcigui.evaluation.fitting import Fitting
from bcigui.recordings.trials import TaskMapping
from tests import material


@pytest.fixture
def fitting(tmp_path):
    path = material.save_as_fif(material.recording(2), tmp_path / "run_raw.fif")
    recording = read_recording(path, columns=["C3", "Cz", "C4"])
    return Fitting([CuedRecording(recording, TaskMapping())], TrainingSettings(), ["dbda"])


def test_another_process_fits_the_same_model(fitting):
    told = []
    aside, here = run_aside(fitting, lambda *state: told.append(state)), fitting(silent)
    assert model_to_bytes(aside.models["dbda"]) == model_to_bytes(here.models["dbda"])
    assert told[-1][1] == "Fitting and validating dbda"


def test_its_errors_come_back_in_words(fitting):
    fitting.inputs[0].recording.path.unlink()
    with pytest.raises(BciguiError, match="does not exist"):
        run_aside(fitting, silent)
    with pytest.raises(RuntimeError, match="TypeError"):
        run_aside(partial(os.getcwd), silent)


def test_it_is_cancelled_through_its_progress(fitting):
    def cancel(*_):
        raise Cancelled

    with pytest.raises(Cancelled):
        run_aside(fitting, cancel)
