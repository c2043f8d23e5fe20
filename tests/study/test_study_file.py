import re
import shutil

import pytest

from bcigui.common.errors import BciguiError
from bcigui.recordings.trials import TaskMapping
from bcigui.study.plan import data_folder, plan_fits
from bcigui.study.study_file import load_study
from tests import material

STORED = material.STORED / "v1/studies/hands.toml"
HANDS = {"T1": "left", "T2": "right"}


def test_a_stored_study_means_what_it_did(tmp_path):
    folder = tmp_path / "a [folder]/data"
    (folder / "A").mkdir(parents=True)
    for run in "312":
        (folder / f"A/{run}.edf").touch()
    path = shutil.copyfile(STORED, folder.parent / "hands.toml")
    study = load_study(path)
    fits = plan_fits(study, data_folder(study, path))
    assert [
        (fit.split, [each.name for each in fit.train], [each.name for each in fit.tests])
        for fit in fits
        if fit.decoder.title == "bayes"
    ] == [
        ("Next day", ["A/1.edf", "A/2.edf"], ["A/3.edf"]),
        ("Next day", ["B/1.edf", "B/2.edf"], ["B/3.edf"]),
        ("Tables", ["C-train.asc"], ["C-test.asc"]),
        ("Each run", ["A/2.edf", "A/3.edf"], ["A/1.edf"]),
        ("Each run", ["A/1.edf", "A/3.edf"], ["A/2.edf"]),
        ("Each run", ["A/1.edf", "A/2.edf"], ["A/3.edf"]),
    ]
    assert [each.mapping for each in fits[0].train] == [
        TaskMapping(HANDS, 0.5),
        TaskMapping({"T1": "feet"}, 0.5, 3),
    ]
    careful, (table,) = fits[1].decoder, fits[4].tests
    assert (careful.decoder, careful.settings().band, careful.caution) == ("hr2", (8, 24), 0.5)
    assert (table.labels, table.mapping.skip) == (folder / "C-labels.asc", 0)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(STORED.read_text(), encoding, newline="\r\n")
    assert load_study(tmp_path / "a.toml") == load_study(STORED)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "update bcigui"),
        ('"data"', r'"C:\data"', "paths with /"),
        ('"data"', '"absent"', "Correct 'folder'"),
        ('"bayes"', '"bays"', "'bays' is no decoder"),
        ('name = "careful"', 'name = "bayes"', "bayes is among the decoders twice"),
        ('["A", "B"]', '["A", "A"]', "A in 'Next day' is there twice"),
        ('subjects = ["A", "B"]', "", "has 'subjects'"),
        ('test = "{subject}/3', 'tests = "{subject}/3', "'splits' 1 'tests': no such key"),
        ('test = "{subject}/3.edf"', "", "both 'train' and 'test'"),
        ('test = "{subject}/3', 'test = "A/3', "every subject on the same file"),
        ('"{subject}/*.edf"', '["1.edf", "./1.edf"]', "twice. List it once"),
        ("skip = 0.5", "skip = -1", "Give 0 s or more"),
        ("caution = 0.5", "caution = 5", "'decoders' 2 'caution'"),
        ("caution = 0.5", "whole_trials = true", "hierarchical only"),
    ],
)
def test_a_mistake_is_named_before_any_work(tmp_path, old, new, message):
    (tmp_path / "data").mkdir()
    path = tmp_path / "a.toml"
    path.write_text(STORED.read_text().replace(old, new))
    with pytest.raises(BciguiError, match=message):
        plan_fits(study := load_study(path), data_folder(study, path))


def test_the_manuals_examples_are_a_study(tmp_path):
    page = (material.STORED.parents[1] / "docs/studies.md").read_text("utf-8")
    (tmp_path / "a.toml").write_text("".join(re.findall(r"```toml\n(.*?)```", page, re.S)), "utf-8")
    assert len(plan_fits(load_study(tmp_path / "a.toml"), tmp_path)) == 3 * (7 + 1 + 1)
