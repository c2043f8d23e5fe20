import json
from dataclasses import replace

import pytest
import pyxdf

from bcigui.common.errors import BciguiError
from bcigui.experiment.feedback.cursor_feedback import set_cursor
from bcigui.experiment.feedback.cursor_settings import MOODS, CursorSettings, require_second_model
from bcigui.experiment.rigs.replay_rig import ReplayRig
from bcigui.loop.changes import Release, SetModel, Tune
from bcigui.recordings.readers import read_recording
from tests.cursor_material import WEAK, cursor, model, play, rig_for, second_model


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "right_left"},
        {"scaled": True},
        {"targets": 3},
        {"targets": 4},
        {"scheme": "hybrid"},
    ],
)
def test_the_simulated_subject_plays_each_scheme(settings):
    assert play(rig_for(**settings), 8).hits >= 6


def test_continue_change_withstands_the_shift_that_hurts_right_left():
    """Shifted the other way, this subject's right/left is no worse: see docs/cursor.md."""
    direct, interactive = (
        play(rig_for(WEAK, scheme=scheme, shift=-0.5), 50).bits_per_second
        for scheme in ("right_left", "continue_change")
    )
    assert interactive > direct


def test_a_run_with_wrong_steps_trains_the_second_model():
    assert second_model().contrast(*MOODS).d_prime > 0.5


def test_a_run_logs_its_trials_and_replays_alike_in_any_chunks(tmp_path):
    rig, path = rig_for(scheme="hybrid", seed=5), tmp_path / "run.xdf"
    rig.start_run(path, None)
    first = play(rig, 2)
    rig.play(77)
    rig.apply(set_cursor(replace(cursor(rig).settings, shift=0.5)))
    last = play(rig, 6)
    rig.stop()
    streams, _ = pyxdf.load_xdf(path, [{"name": "bcigui-log"}], dejitter_timestamps=False)
    entries = [json.loads(line) for (line,) in streams[0]["time_series"]]
    logged = [entry for entry in entries if entry["entry"] == "cursor_trial"]
    assert [each["steps"] for each in logged] == [t.steps for t in first.trials + last.trials]
    assert (logged[-1]["hits"], logged[-1]["bits_per_second"]) == (last.hits, last.bits_per_second)
    for size in (37, 5000):
        replay = ReplayRig(read_recording(path))
        while replay.playing:
            replay.play(size)
        assert cursor(replay).score == last


def test_the_stop_key_halts_the_cursor():
    rig = rig_for()
    rig.play(3 * 128)
    rig.stop()
    rig.play(15 * 128)
    view = cursor(rig)
    assert (view.scene, view.score.trials) == (None, ())
    rig.apply(Release())
    assert play(rig, 1).trials


def test_what_is_missing_is_explained():
    rig = rig_for()
    rig.apply(set_cursor(CursorSettings(scheme="hybrid")))
    assert "needs a second model" in cursor(rig).problem
    with pytest.raises(BciguiError, match="must have the tasks"):
        require_second_model(model())
    with pytest.raises(BciguiError, match="odd number"):
        rig.apply(Tune("cursor", "cursor", {"positions": 8}))
    assert cursor(rig).settings.scheme == "hybrid"
    rig.apply(SetModel(replace(model(), contrasts=())))
    assert "no cross-validated d′" in cursor(rig).problem
    with pytest.raises(BciguiError, match="two different"):
        CursorSettings(tasks=("left", "left"))
