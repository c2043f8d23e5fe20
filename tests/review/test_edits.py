import json
import shutil
from dataclasses import replace

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

import bcigui
from bcigui.cli import main
from bcigui.evaluation.comparison import validated_model
from bcigui.recordings.edits import Edits, Stretch, edits_note, edits_path, read_edits, save_edits
from bcigui.review.history import history_of
from bcigui.review.review import review_recording
from bcigui.review.what_if import Variant, try_variant
from tests import material
from tests.review.faults import swapped_cues

SWAPPED = Edits(stretches=(Stretch(10, 15), Stretch(15, 20)))


@pytest.fixture
def wrong(tmp_path):
    """Trials 3 and 4 have each other's cue."""
    swapped = swapped_cues(material.recording(2, rounds=8), 2, 3)
    return bcigui.read_recording(material.save_as_fif(swapped, tmp_path / "wrong_raw.fif"))


def test_train_honours_edits(wrong, tmp_path):
    save_edits(wrong, SWAPPED | Edits(("C5",)))

    def trained(*more):
        arguments = ["train", str(wrong.path), "-o", str(tmp_path / "m"), "--decoder", "dbda"]
        return CliRunner().invoke(main, [*arguments, *more]).stderr, bcigui.load_model(
            tmp_path / "m"
        )

    (said, pruned), (_, whole) = trained(), trained("--ignore-edits")
    assert "wrong_raw.fif.edits.json says: C5 and 10.0 s" in said
    assert ("C5" in pruned.layout.inputs, "C5" in whole.layout.inputs) == (False, True)
    assert pruned.training_files[0].excluded == ((10, 15), (15, 20))


def test_pruning_cannot_flatter_a_score(wrong):
    before = validated_model(material.training_on(wrong), "dbda")[1]
    save_edits(wrong, SWAPPED)
    training = material.training_on(wrong)
    after = validated_model(training, "dbda")[1]
    for each in (training.data, *(fold.training for fold in training.data.folds)):
        times = each.labelled()[0].time
        assert not ((times > 10) & (times < 21)).any()
    assert (after.decisions, after.trials) == (before.decisions, 16)
    assert after.error > 0.1  # the two wrong trials of 16 still count


def test_what_if_never_tests_on_what_it_fitted(wrong):
    review = review_recording(bcigui.train(wrong, "dbda"), wrong)
    outcome = try_variant(review, Variant("dbda"))
    assert outcome.tested_on == "held-out trials"
    assert outcome.scores.accuracy < review.scores.accuracy
    assert outcome.scores.decisions == review.scores.decisions


def test_what_if_without_the_training_recordings():
    review = review_recording(material.model("bayes"), material.recording(session=1))
    assert try_variant(review, Variant("bayes", caution=0.8)).scores.rejection > 0
    with pytest.raises(bcigui.BciguiError, match="not there as it was"):
        try_variant(review, Variant("dbda"))
    assert "on this run alone" in try_variant(review, Variant("dbda", add_this_run=True)).name


def test_history_joins_the_runs_of_a_session(wrong, tmp_path):
    (later := tmp_path / "zz").mkdir()
    paths = [material.save_as_fif(material.recording(2, n), later / f"{n}_raw.fif") for n in (1, 2)]
    (later / "broken.edf").write_bytes(b"0" * 300)
    review = review_recording(bcigui.train(wrong, "dbda"), bcigui.read_recording(paths[1]))
    history = history_of(review, [*paths, later / "broken.edf"])
    assert [run.name for run in history.runs] == ["wrong_raw", "1_raw", "2_raw"]
    assert "broken.edf" in history.problems[0]
    assert len(history.sessions()[1].points) == sum(len(run.points) for run in history.runs[1:])


def test_excluding_a_whole_task_is_refused(wrong):
    left = [Stretch(e.onset, e.onset + 4) for e in wrong.events if e.name == "left"]
    save_edits(wrong, Edits(stretches=tuple(left)))
    with pytest.raises(bcigui.BciguiError, match="Exclude less"):
        material.training_on(wrong)


def test_edits_of_another_recording_or_version_are_refused(wrong):
    save_edits(wrong, SWAPPED)
    with pytest.raises(bcigui.BciguiError, match="belongs to a recording of"):
        read_edits(replace(wrong, sample_count=5))
    edits_path(wrong).write_text(json.dumps({"version": 2}))
    with pytest.raises(bcigui.BciguiError, match="newer bcigui"):
        read_edits(wrong)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"C5"', '"C55"', 'the channel "C55", but wrong_raw.fif has Fp1'),
        ('"C5"', "5", "a channel must be text in quotes, not 5"),
        ('"C5"', '"C5",', "cannot be read from line"),
        ("10,", "10,5,", "decimal comma"),
        ("10,", '"0:10",', "'start' of stretch 1 must be a number"),
        ("10,", "NaN,", "must be a number"),
        ("10,", "30,", "stretch 1 stops at 20 s"),
        ('10,\n   "stop": 20', '10000, "stop": 20000', "Times are in seconds"),
        ('"stop"', '"end"', "'stop' of stretch 1 is missing"),
        ('"version": 1', '"version": null', "'version' must be a whole number, not null"),
        ('"version": 1', '"stretches": []', '"stretches" is there twice'),
    ],
)
def test_a_slip_of_the_hand_is_named(tmp_path, old, new, message):
    recording = replace(material.recording(), path=tmp_path / "wrong_raw.fif")
    save_edits(recording, Edits(("C5",), (Stretch(10, 20),)))
    edits_path(recording).write_text(edits_path(recording).read_text().replace(old, new))
    with pytest.raises(bcigui.BciguiError, match=rf"edits\.json.*{message}.*Mend it"):
        read_edits(recording)


def test_only_time_that_the_recording_has_is_said_to_be_left_out():
    recording = material.recording()
    to_the_end = Edits(stretches=(Stretch(recording.duration - 3, 9999),))
    assert "says: 3.0 s." in edits_note(recording, to_the_end)


@given(st.data())
def test_a_damaged_file_gives_edits_or_our_error(wrong, data):
    save_edits(wrong, SWAPPED | Edits(("C5",)))
    content = edits_path(wrong).read_bytes()
    place = data.draw(st.integers(0, len(content)))
    edits_path(wrong).write_bytes(
        content[:place] + data.draw(st.binary(max_size=3)) + content[place + 2 :]
    )
    try:
        outcome = read_edits(wrong)
    except bcigui.BciguiError as error:
        outcome = str(error)
    assert isinstance(outcome, Edits) or "edits.json" in outcome


def test_version_1_is_still_read(tmp_path):
    run = next(material.STORED.glob("v1/S001/*/*.xdf"))
    shutil.copyfile(run, tmp_path / "run.xdf")
    shutil.copyfile(material.STORED / "v1/run.xdf.edits.json", tmp_path / "run.xdf.edits.json")
    edits = read_edits(bcigui.read_recording(tmp_path / "run.xdf"))
    assert edits == Edits(("C4",), (Stretch(2.0, 4.5, "Selection"),))
