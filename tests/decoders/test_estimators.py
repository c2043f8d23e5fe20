"""Classifiers from plug-ins: what they are given, how they are stored, and how they fail."""

import io
import json
import pickle
import subprocess
import sys
import zipfile
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

import bcigui
from bcigui.cli import main
from bcigui.common.plugins import PluginError
from bcigui.decoders.bayes import BayesFilter
from bcigui.decoders.decoder import Decoded, Decoder
from bcigui.decoders.discriminant import Discriminant
from bcigui.decoders.estimators import evidence
from bcigui.decoders.model_file import model_from_bytes, model_to_bytes
from bcigui.evaluation.comparison import compare_decoders
from bcigui.loop.offline import decode_recording
from tests import material
from tests.material import assert_same
from tests.plugin_material import decoders_installed, example_installed, installed

CLASSIFIERS = """
import numpy as np
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
from sklearn.ensemble import RandomForestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC


class Votes:
    "No scikit-learn: only predict, numpy's global generator, and it spoils what it is given."

    def fit(self, X, y):
        self.weights = np.random.uniform(0.5, 1, X.shape[1])
        self.means = np.array([X[y == task].mean(axis=0) for task in np.unique(y)])
        X[:], y[:] = 0, 0

    def predict(self, X):
        return ((X[:, None] - self.means) ** 2 @ self.weights).argmin(axis=1)


decoder = bcigui.estimator_decoder
mdm = decoder(MDM)
svc = decoder(SVC(), input="spectra")
pairs = decoder(SVC(decision_function_shape="ovo"), input="spectra")
saturated = decoder(GaussianNB, input="spectra")
nearest = decoder(lambda: KNeighborsClassifier(1), input="spectra")
forest = decoder(lambda: make_pipeline(RandomForestClassifier(8)), input="spectra")
votes = decoder(Votes, input="spectra")
windows = decoder(
    lambda: make_pipeline(
        FunctionTransformer(lambda x: np.log(x.var(axis=2))), LDA("lsqr", shrinkage="auto")
    ),
    input="windows",
)
"""
NAMES = ("mdm", "svc", "pairs", "saturated", "nearest", "forest", "votes", "windows")
RIDGE = """
from sklearn.linear_model import RidgeClassifier
mine = bcigui.estimator_decoder(lambda: RidgeClassifier(alpha=1.0), input="spectra")
"""
TEST = material.recording(session=1, rounds=1)


def small_training(tasks=3):
    return material.training_on(material.recording(tasks, rounds=3))


@pytest.fixture
def classifiers(tmp_path):
    with decoders_installed(tmp_path, CLASSIFIERS, *NAMES):
        yield


@pytest.fixture
def stored(tmp_path):
    """The bytes of a model whose plug-in is gone, and what it decided."""
    with decoders_installed(tmp_path, RIDGE, "mine"):
        model = small_training().fit("mine")
        return model_to_bytes(model), decode_recording(model, TEST)


def header_of(content):
    return json.loads(zipfile.ZipFile(io.BytesIO(content)).read("model.json"))


def edited(content, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(result, "w") as target:
        assert old in source.read("model.json")
        for name in source.namelist():
            member = source.read(name)
            target.writestr(name, member.replace(old, new) if name == "model.json" else member)
    return result.getvalue()


@pytest.mark.parametrize("tasks", [2, 3])
@pytest.mark.parametrize("name", NAMES)
def test_any_classifier_decodes_alike_in_chunks_and_from_a_file(classifiers, name, tasks):
    model, test = small_training(tasks).fit(name), material.recording(tasks, session=1, rounds=2)
    whole = decode_recording(model, test)
    assert bcigui.evaluate(model, test).balanced_accuracy > 1 / tasks + 0.1
    np.testing.assert_allclose(whole.belief.sum(axis=1), 1)

    run, samples = model.start(test.signal), material.samples_of(test)
    parts = [run.push(chunk) for chunk in np.split(samples[:700], range(100, 700, 7))]
    assert_same(Decoded.join([*parts, deepcopy(run).push(samples[700:])]), whole)
    for again in (model_from_bytes(model_to_bytes(model), "m"), pickle.loads(pickle.dumps(model))):
        assert_same(decode_recording(again, test), whole)


def test_windows_of_another_rate_are_resampled(classifiers):
    model, faster = small_training().fit("windows"), material.recording(3, 1, 2, rate=250.0)
    assert model.decoder.evidence.examples_.shape[1:] == (len(model.layout.channels), 125)
    assert bcigui.evaluate(model, faster).balanced_accuracy > 0.6


def test_a_long_training_is_thinned_to_fit_a_file(classifiers, monkeypatch):
    monkeypatch.setattr(evidence, "_MOST_BYTES", 200_000)
    stage = small_training().fit("windows").decoder.evidence
    assert 150_000 < stage.examples_.nbytes <= 200_000
    assert len(set(np.bincount(stage.labels_))) == 1


def test_it_is_validated_and_gated(classifiers):
    training = material.training_on(material.recording_with_rest(rounds=4), rest_gate=True)
    comparison = compare_decoders(training, ["svc"])
    assert comparison.models["svc"].contrast("left", "right").d_prime > 1
    assert comparison.scores["svc"].false_positive_rate < 0.25
    assert comparison.scores["svc"].true_positive_rate > 0.5


def test_one_trial_a_task_is_enough(classifiers):
    once = material.recording(rounds=1, seconds=12)
    model = material.training_on(once).fit("mdm")
    assert bcigui.evaluate(model, once).balanced_accuracy > 0.6


def test_only_a_model_that_needs_it_has_the_new_version(stored):
    assert header_of(stored[0])["version"] == 2
    older = Decoder(Discriminant(), BayesFilter()).fit(material.training().data)
    built_in = header_of(model_to_bytes(replace(material.model(), decoder=older, norms=None)))
    assert built_in["version"] == 1
    assert "axes_" not in built_in["model"]["decoder"]["supervisor"]


def test_a_missing_plugin_is_named(stored):
    with pytest.raises(PluginError, match=r"^m cannot be used here.*'mine' is not installed"):
        model_from_bytes(stored[0], "m")


def test_the_stored_parameters_count_above_new_ones(stored, tmp_path):
    with decoders_installed(tmp_path, RIDGE.replace("1.0", "500.0"), "mine"):
        assert_same(decode_recording(model_from_bytes(stored[0], "m"), TEST), stored[1])


@pytest.mark.parametrize(
    ("old", "new", "version", "remedy"),
    [
        ("RidgeClassifier(alpha=1.0)", "Perceptron()", "2.0", "Install mine 1.0"),
        ("RidgeClassifier(alpha=1.0)", "GaussianNB()", "1.0", "Put the plug-in's code back"),
        ("spectra", "windows", "1.0", "Put the plug-in's code back"),
    ],
)
def test_a_plugin_that_now_decides_otherwise_is_told(stored, tmp_path, old, new, version, remedy):
    source = CLASSIFIERS + "from sklearn.linear_model import Perceptron" + RIDGE.replace(old, new)
    with (
        decoders_installed(tmp_path, source, "mine", version=version),
        pytest.raises(PluginError, match=f"'mine'.* has changed.*{remedy}"),
    ):
        model_from_bytes(stored[0], "m")


def test_a_file_cannot_name_a_module_or_a_folder(classifiers, tmp_path):
    content = model_to_bytes(small_training().fit("forest"))
    assert "this" not in sys.modules
    with pytest.raises(PluginError, match="'this:s' is not installed"):
        model_from_bytes(edited(content, b'"forest"', b'"this:s"'), "m")
    assert "this" not in sys.modules
    key = b'"randomforestclassifier__bootstrap"'
    model = model_from_bytes(edited(content, key, b'"memory": "cache", ' + key), "m")
    assert model.decoder.evidence._classifier._estimator.memory is None


def test_an_unknown_stage_is_not_called_damage():
    content = edited(model_to_bytes(material.model("dbda")), b'"proximity"', b'"nearest-moon"')
    with pytest.raises(PluginError, match="has a part 'nearest-moon' that is not known"):
        model_from_bytes(content, "m")
    with pytest.raises(PluginError, match="'moon' is not installed"):
        model_from_bytes(edited(content, b'_name": "dbda"', b'_name": "moon"'), "m")


OWN = """
import numpy as np
class Mine:
    def fit(self, X, y):
        {fit}
    def predict_proba(self, X):
        {predict}
mine = bcigui.estimator_decoder(Mine)
"""
BROKEN = {
    "No module named 'absent'": "import absent",
    "is not a result of bcigui.estimator_decoder": "mine = 3",
    "'pixels' is no input": "mine = bcigui.estimator_decoder(dict, input='pixels')",
    "dict is no classifier": "mine = bcigui.estimator_decoder(dict)",
    "ZeroDivisionError": OWN.format(fit="1 / 0", predict="pass"),
    "SystemExit": OWN.format(fit="raise SystemExit", predict="pass"),
    "KeyError": OWN.format(fit="pass", predict="raise KeyError"),
    "gave NaN": OWN.format(fit="pass", predict="return [[np.nan] * 3]"),
    "gave 2 for 3 tasks": OWN.format(fit="pass", predict="return [[0.5, 0.5]]"),
    "fitted or asked": OWN.format(
        fit="self.dice = np.random.default_rng(0)", predict="return [self.dice.random(3)]"
    ),
    "otherwise each time": OWN.format(
        fit="self.p = np.random.default_rng().random(3)", predict="return [self.p]"
    ),
}


@pytest.mark.parametrize("cause", BROKEN)
def test_a_broken_plugin_is_named_and_the_comparison_goes_on(cause, tmp_path):
    with decoders_installed(tmp_path, BROKEN[cause], "mine"):
        comparison = compare_decoders(small_training(), ["mine", "dbda"])
        with pytest.raises(PluginError, match=r"^The decoder 'mine'"):
            compare_decoders(small_training(), ["mine"])
    assert list(comparison.models) == [comparison.recommended] == ["dbda"]
    assert comparison.warnings[0].startswith("mine was left out. The decoder 'mine'")
    assert cause in comparison.warnings[0]


def test_a_classifier_that_fails_in_a_run_is_named(tmp_path):
    source = OWN.format(fit="pass", predict="assert X.max() < 1e6; return [[0.2, 0.3, 0.5]]")
    with decoders_installed(tmp_path, source, "mine"):
        model = small_training().fit("mine")
        model = replace(model, layout=replace(model.layout, artefact_limits=None))
        model = replace(model, norms=None, task_spectra=None)  # so that no guard stands before it
        with pytest.raises(PluginError, match=r"'mine' failed \(AssertionError"):
            model.start(TEST.signal).push(1e4 * material.samples_of(TEST))


def test_doctor_lists_the_plugins_and_help_imports_none(tmp_path):
    entries = {"bcigui.decoders": {"bad": "bad:decoder"}}
    source = f"open({str(tmp_path / 'imported')!r}, 'w').close(); 1 / 0"
    with example_installed(tmp_path), installed(tmp_path, entries, {"bad": source}):
        for words in (["--help"], ["train", "--help"]):
            subprocess.run([sys.executable, "-m", "bcigui", *words], check=True)
        assert not (tmp_path / "imported").exists()
        result = CliRunner().invoke(main, ["doctor"])
    assert "ok    Plug-in decoder my-mdm: from bcigui-example 0.1.0" in result.output
    assert "FAIL  Plug-in decoder bad: The decoder 'bad' failed (ZeroDivision" in result.output


def test_the_example_trains_on_real_eeg_and_decodes_in_a_new_process(data, tmp_path):
    *trains, test = (str(path) for path in sorted(data.glob("eegmmidb/S007*")))
    path = str(tmp_path / "model")
    with example_installed(tmp_path):
        words = ["train", *trains, "--events=T1=left,T2=right", "--decoder=my-mdm", "-o", path]
        assert CliRunner().invoke(main, words).exit_code == 0
        command = [sys.executable, "-m", "bcigui", "evaluate", path, test, "--json"]
        there = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        here = bcigui.evaluate(bcigui.load_model(path), test)
    assert here.above_chance
    assert there["balanced_accuracy"] == pytest.approx(here.balanced_accuracy, abs=1e-4)


def test_a_study_runs_it_in_processes_and_again_when_its_code_changes(tmp_path):
    for session in (0, 1):
        material.save_as_fif(material.recording(2, session, 3), tmp_path / f"{session}_raw.fif")
    (tmp_path / "s.toml").write_text(
        'version = 1\nsubjects = "A"\ndecoders = ["mine", "gone", "dbda"]\n'
        '[[splits]]\nname = "next"\ntrain = "0_raw.fif"\ntest = "1_raw.fif"\n'
    )

    def run(source):
        with decoders_installed(tmp_path, source, "mine", "gone"):
            command = [sys.executable, "-m", "bcigui", "study", tmp_path / "s.toml", "--jobs=2"]
            result = subprocess.run(command, capture_output=True, text=True)
        assert "The decoder 'gone' failed" in result.stderr
        assert "1 of 3 tests failed" in result.stderr
        return result.stdout

    assert "kept from before" not in run(RIDGE)
    assert "2 of 3 tests were kept" in run(RIDGE)
    assert "1 of 3 tests were kept" in run(RIDGE.replace("1.0", "2.0"))
