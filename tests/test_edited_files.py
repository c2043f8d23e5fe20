"""A mistake in subject.json or amplifiers.json is named in words, and the file is left alone."""

import json
from dataclasses import replace

import pytest

from bcigui.common.errors import BciguiError
from bcigui.common.folders import settings_folder
from bcigui.experiment.runs.subjects import add_subject
from bcigui.recordings.stream_header import make_header
from bcigui.sources.amplifiers import remember_channels, remembered_channels, uncorrected_doubts

AMP = make_header("Amp", "EEG", ["1", "2"], 250, "float32")
CORRECTED = tuple(replace(c, label=f"C{3 + n}", microvolts=0.5) for n, c in enumerate(AMP.channels))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": null}', "'version' must be a whole number, not null"),
        ('{"version": "one"}', 'not "one"'),
        ('{"version": 2}', "newer bcigui"),
        ('{"version": 1,\n hand: "left"}', "line 2, column 2"),
        ("[1]", "must be a table"),
        ("[" * 100_000, "too deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_subjects_file(tmp_path, text, message):
    subject = add_subject(tmp_path)
    (subject.folder / "subject.json").write_text(text)
    with pytest.raises(BciguiError, match=rf"subject\.json.*{message}"):
        subject.next_run("free")


@pytest.mark.parametrize("text", ["", '{"version": "1"}', '{"version": 1.0, "händig": "links"}'])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_subjects_file_as_people_save_it(tmp_path, text, encoding):
    subject = add_subject(tmp_path)
    (subject.folder / "subject.json").write_text(text, encoding)
    assert subject.next_run("free").name == "run-01_free.xdf"


@pytest.fixture
def amplifiers():
    remember_channels(AMP, CORRECTED)
    path = settings_folder() / "amplifiers.json"
    path.write_text(json.dumps(json.loads(path.read_text())), "utf-16")
    assert remembered_channels(AMP) == CORRECTED
    return path


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.5", '"half"', "'microvolts' of channel 1 of Amp must be a number"),
        ("0.5", "0", "more than 0 µV"),
        ('"microvolts": 0.5', '"microvolt": 0.5', 'has "microvolt"; its keys are'),
        ('"C3"', "3", "'label' of channel 1 of Amp must be text"),
        ('"C3"', '"C4"', "a label of its own"),
        ('"C3", "type": "EEG"', '"C3", "type": "EGG"', 'the type "EGG"'),
        ('"channels": [', '"channels": [{"label": "Cz"}, ', "lists 3 channels, and Amp sends 2"),
    ],
)
def test_an_amplifiers_corrections(amplifiers, old, new, message):
    amplifiers.write_text(amplifiers.read_text("utf-16").replace(old, new))
    with pytest.raises(BciguiError, match=rf"amplifiers\.json.*{message}"):
        remembered_channels(AMP)


def test_corrections_do_not_lapse_in_silence(amplifiers):
    amplifiers.write_text(amplifiers.read_text("utf-16").replace('"label": "1"', '"label": "Cz"'))
    assert remembered_channels(AMP) is None
    assert "corrections are not used" in uncorrected_doubts(AMP)[0]
    assert uncorrected_doubts(replace(AMP, name="Other")) == ()


def test_a_missing_bracket_does_not_cost_the_other_amplifiers_theirs(amplifiers):
    amplifiers.write_text(text := amplifiers.read_text("utf-16")[:-1])
    with pytest.raises(BciguiError, match="cannot be read from line 1"):
        remember_channels(replace(AMP, name="Other"), CORRECTED)
    assert amplifiers.read_text() == text
