"""Decoders from plug-ins in the wizard and in Review, and the worker that fits them."""

import psutil
from PySide6.QtWidgets import QWizard

import bcigui
from bcigui.decoders.model_file import model_to_bytes
from tests import material
from tests.plugin_material import decoders_installed

SOURCE = """
import os, pathlib, time
from pyriemann.classification import MDM

class Failing(MDM):
    def fit(self, X, y):
        raise ValueError("no mean")

class Endless(MDM):
    def fit(self, X, y):
        note = pathlib.Path(__file__).with_suffix(".new")
        note.write_text(str(os.getpid()))
        note.replace(note.with_name("pid"))
        time.sleep(600)

my_mdm, failing, endless = map(bcigui.estimator_decoder, (MDM, Failing, Endless))
wrong = 3
"""


def wizard_at_the_decoders(operator, path, ticked):
    wizard = operator.start_wizard(material.save_as_fif(material.recording(2, rounds=4), path))
    page = wizard.decoders_page
    operator.go_on(wizard, page)
    operator.wait(lambda: not page.job.busy)
    for name, box in page.decoders.items():
        box.setChecked(name in ticked)
    return wizard


def test_the_wizard_fits_a_plugin_as_the_api_does_and_names_broken_ones(operator, tmp_path, home):
    path = tmp_path / "run_raw.fif"
    with decoders_installed(tmp_path, SOURCE, "my-mdm", "failing", "wrong"):
        wizard = wizard_at_the_decoders(operator, path, {"bayes", "my-mdm", "failing"})
        page = wizard.decoders_page
        assert page.descriptions["my-mdm"].text().startswith("MDM on covariances")
        assert not page.decoders["wrong"].isEnabled()
        assert "The decoder 'wrong' failed" in page.descriptions["wrong"].text()

        operator.go_on(wizard, wizard.results_page)
        assert list(wizard.draft.comparison.models) == ["bayes", "my-mdm"]
        assert "failing was left out" in wizard.results_page.warnings.text()
        settings = wizard.draft.settings
        operator.finish(wizard, "my-mdm")
        operator.wait(lambda: operator.bench.model)
        options = {"channels": settings.channels, "spatial_filter": settings.spatial_filter}
        expected = bcigui.train(path, "my-mdm", **options)
        assert model_to_bytes(operator.bench.model) == model_to_bytes(expected)
    (log,) = home.glob("logs/*")
    assert "ValueError: no mean" in log.read_text()
    log.unlink()


def test_cancel_ends_a_fit_that_reports_no_progress(operator, tmp_path):
    with decoders_installed(tmp_path, SOURCE, "endless") as site:
        wizard = wizard_at_the_decoders(operator, tmp_path / "run_raw.fif", {"endless"})
        operator.click(wizard.button(QWizard.WizardButton.NextButton))
        operator.wait((site / "pid").exists)
        worker = psutil.Process(int((site / "pid").read_text()))
        operator.click(wizard.fit_page.cancel_button)
        operator.wait(lambda: not worker.is_running())
        assert wizard.currentPage() is wizard.decoders_page
