"""-o replaces a file of the kind being written, and no other."""

import zipfile

import pytest

from bcigui.decoders.model_file import load_model, model_to_bytes, save_model
from tests import material
from tests.cli.test_commands import bcigui


@pytest.fixture
def run(tmp_path):
    return material.save_as_fif(material.recording(), tmp_path / "run.fif")


@pytest.mark.parametrize("member", ["run.fif", "model.json"])
def test_another_zip_is_no_model(run, tmp_path, member):
    with zipfile.ZipFile(path := tmp_path / "data.zip", "w") as archive:
        archive.writestr(member, '{"format": "layers-model"}')
    before = path.read_bytes()
    assert "holds something else" in bcigui("train", run, "-o", path, fails=True).stderr
    assert path.read_bytes() == before


@pytest.mark.parametrize("kept", [None, 300, 0])
def test_a_model_is_replaced_also_if_it_is_cut(run, tmp_path, kept):
    (path := tmp_path / "m.bcimodel").write_bytes(model_to_bytes(material.model())[:kept])
    bcigui("train", run, "--decoder", "dbda", "-o", path)
    assert load_model(path).decoder_name == "dbda"


def test_a_recording_is_no_table_of_decisions(run, tmp_path):
    save_model(material.model(), model := tmp_path / "m.bcimodel")
    (path := tmp_path / "table.csv").write_text(text := "time,label,C3,C4\n0,left,1.5,2.5\n")
    assert "holds something else" in bcigui("decode", model, run, "-o", path, fails=True).stderr
    assert path.read_text() == text
    path.unlink()
    for _ in range(2):
        assert "Saved" in bcigui("decode", model, run, "-o", path).stdout
