"""Training leaves out what a file marks as BAD or rejected, and says so."""

from dataclasses import replace

import pytest

import bcigui
from bcigui.recordings.event_names import named_events
from bcigui.recordings.recording import Event
from bcigui.recordings.rejections import rejections_of
from bcigui.recordings.trials import TaskMapping
from tests import material

CUES = [Event(8 * n + 2, 4, ("769", "770")[n % 2]) for n in range(4)]
OPENINGS = [Event(8 * n, 0, "768") for n in range(4)]


@pytest.mark.parametrize(
    ("marks", "numbers"),
    [
        ([*OPENINGS, Event(8, 0, "1023")], (1,)),
        ([*OPENINGS, Event(15, 0, "1023")], (1,)),
        ([Event(8, 7.5, "1023")], (1,)),
        ([Event(8, 0, "1023"), Event(27, 0, "1023")], (1, 3)),
        ([Event(10, 0, "BAD")], (1,)),
        ([Event(5.995, 8.01, "BAD_muscle"), Event(20, 10, "bad_segment")], (1, 2, 3)),
        ([Event(11, 0.3, "BAD_blink")], ()),
        ([Event(7, 2, "BAD_break"), Event(11, 3, "badminton"), Event(3, 0, "bad luck?")], None),
    ],
)
def test_which_trials_a_mark_means(marks, numbers):
    recording = replace(material.recording(), events=named_events([*CUES, *marks]))
    mapping = TaskMapping({"769": "left", "770": "right"})
    found = rejections_of(recording, mapping, mapping.trials(recording.events))
    assert (found and found.numbers) == numbers


def test_they_are_not_learned_from(tmp_path):
    plain = material.recording(2)
    marks = [Event(10, 5, "BAD_muscle"), Event(20, 0, "1023"), Event(32, 0.5, "BAD_blink")]
    path = material.save_as_fif(replace(plain, events=(*plain.events, *marks)), tmp_path / "a.fif")
    training = material.training_on(bcigui.read_recording(path))
    times = training.data.labelled()[0].time
    for start, stop in ((10, 15), (20, 25), (32, 33.4)):
        assert not ((times > start) & (times <= stop)).any()
    assert (training.data.tasks, len(training.data.trials)) == (("left", "right"), 10)
    assert training.warnings[-1].endswith("2 trials (3 and 5) and 0.5 s inside other trials.")


def test_marks_that_leave_too_little_are_named():
    spoilt = replace(material.recording(2), notes=(Event(0, 55, "BAD_cap"),))
    with pytest.raises(bcigui.BciguiError, match=r"too little data.*marked 'BAD_cap'"):
        material.training_on(spoilt)
