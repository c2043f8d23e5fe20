"""However a model is asked for, it is the same model."""

import pickle
import subprocess
import sys
from functools import partial

import pytest

import bcigui
from bcigui.common.progress import silent
from bcigui.common.worker import run_aside
from bcigui.decoders.cued import CuedRecording
from bcigui.decoders.model_file import model_to_bytes
from bcigui.decoders.settings import TrainingSettings
from bcigui.evaluation.training_request import TrainingRequest, refit_without, train_model
from bcigui.recordings.edits import Edits, Stretch, save_edits
from bcigui.recordings.trials import TaskMapping
from bcigui.review.review import review_recording
from bcigui.review.what_if import Variant, variant_work
from bcigui.study.fitting import _train
from bcigui.study.plan import Fit, Input
from bcigui.study.study_file import DecoderEntry
from tests import material
from tests.plugin_material import decoders_installed

LAMBDAS = """
from sklearn.linear_model import SGDClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
mine = bcigui.estimator_decoder(
    lambda: make_pipeline(FunctionTransformer(lambda x: x / 2), SGDClassifier()), input="spectra"
)
"""


@pytest.fixture
def path(tmp_path):
    return material.save_as_fif(material.recording_with_rest(rounds=3), tmp_path / "run_raw.fif")


def request_for(recording, decoder="dbda", **options):
    inputs = [CuedRecording(recording, TaskMapping())]
    return TrainingRequest(inputs, TrainingSettings.of_options(**options), [decoder])


@pytest.mark.parametrize("decoder", ["bayes", "mine"])
def test_api_command_worker_and_study_give_the_same_model(decoder, path, tmp_path, monkeypatch):
    options = {"band": [8, 24], "false_positive_limit": 0.2, "exclude": ["C5"]}
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")  # of the command, and to no effect
    with decoders_installed(tmp_path, LAMBDAS, "mine"):
        model = bcigui.train(path, decoder, skip=1, **options)
        words = ["train", path, f"--decoder={decoder}", "-o", tmp_path / "model", "--skip=1"]
        words += ["--band=8-24", "--false-positive-limit=0.2", "--exclude=C5"]
        subprocess.run([sys.executable, "-m", "bcigui", *words], check=True)
        request = request_for(bcigui.read_recording(path), decoder, **options)
        aside = run_aside(partial(train_model, request), silent)
        entry = DecoderEntry(decoder=decoder, **options)
        studied, _ = _train(Fit("", "", entry, (Input("", path, None, TaskMapping(), {}),), ()))

        assert model.decoder.gate.limit == 0.2
        assert model.contrast("left", "right").d_prime > 0
        assert model_to_bytes(model) == (tmp_path / "model").read_bytes() == model_to_bytes(aside)
        test = material.recording_with_rest(session=1, rounds=1)
        decisions = [bcigui.decode(each, test) for each in (model, aside, studied)]
        assert decisions[0] == decisions[1] == decisions[2]


def test_the_api_can_ignore_edits_and_keep_the_gate_off(path, caplog):
    plain = bcigui.train(path, "dbda")
    save_edits(bcigui.read_recording(path), Edits(("C5",), (Stretch(1, 3),)))
    assert "C5" not in bcigui.train(path, "dbda").layout.inputs
    assert "Left out of training" in caplog.text
    assert model_to_bytes(bcigui.train(path, "dbda", ignore_edits=True)) == model_to_bytes(plain)
    options = {"rest_gate": False, "false_positive_limit": 0.2, "ignore_edits": True}
    assert bcigui.train(path, "dbda", **options).decoder.gate is None


def test_the_api_wants_a_decoder_by_name(path):
    with pytest.raises(bcigui.BciguiError, match="by its name"):
        bcigui.train(path, bcigui.estimator_decoder(dict))


def test_a_recording_goes_by_its_file_and_without_one_by_its_samples(path):
    in_memory, on_disk = material.recording(2), bcigui.read_recording(path, columns=["C3", "C4"])
    for request in (request_for(in_memory), request_for(on_disk)):
        sent = pickle.loads(pickle.dumps(request))
        assert model_to_bytes(train_model(sent)) == model_to_bytes(train_model(request))
    content = pickle.dumps(request_for(on_disk))
    assert len(content) < 10_000
    other = material.save_as_fif(material.recording(), path.with_name("other_raw.fif"))
    other.replace(path)
    with pytest.raises(bcigui.BciguiError, match="has changed since it was opened"):
        pickle.loads(content)


def test_a_refit_and_a_what_if_run_in_the_worker(path, tmp_path):
    with decoders_installed(tmp_path, LAMBDAS, "mine"):
        model = bcigui.train(path, "mine")
        refitted = run_aside(partial(refit_without, model, ["C5"]), silent)
        assert model_to_bytes(refitted) == model_to_bytes(refit_without(model, ["C5"]))
        review = review_recording(model, material.recording_with_rest(session=1, rounds=2))
        outcome = run_aside(variant_work(review, Variant("mine")), silent)
    assert model_to_bytes(outcome.model) == model_to_bytes(model)
    assert outcome.scores.balanced_accuracy == review.scores.balanced_accuracy
