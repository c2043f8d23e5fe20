"""A trigger channel and a column of markers give events by one rule, but for named differences."""

import numpy as np
import pytest

from bcigui.recordings.event_names import code_name
from bcigui.recordings.options import NeedsOptions
from bcigui.recordings.readers import read_recording
from bcigui.recordings.text import markers
from tests.recordings import binary_files as make

RATE = 100


@pytest.fixture
def read(tmp_path):
    """Gives the events of the same (code, samples) stretches, from an EDF and from a CSV file."""

    def read(stretches, column="Trigger"):
        codes = np.repeat(*zip(*stretches, strict=True))
        assert len(codes) == 4 * RATE
        eeg = np.random.default_rng(0).integers(-50, 50, len(codes))
        bare = {"physical": (-32768, 32767), "digital": (-32768, 32767)}
        signals = [make.signal("C3", eeg), make.signal("Trigger", codes, **bare)]
        edf, csv = make.edf(tmp_path / "a.edf", signals), tmp_path / "a.csv"
        np.savetxt(
            csv, np.column_stack([eeg, codes]), "%d", ",", header=f"C3,{column}", comments=""
        )
        return [
            [(round(e.onset * RATE), round(e.duration * RATE), e.name) for e in recording.events]
            for recording in (read_recording(edf), read_recording(csv, rate=RATE))
        ]

    return read


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([(0, 400)], []),
        ([(0, 100), (1, 5), (0, 95), (2, 5), (0, 195)], [(100, 5, "1"), (200, 5, "2")]),
        ([(0, 100), (1, 5), (2, 5), (0, 290)], [(100, 5, "1"), (105, 5, "2")]),
        ([(9, 100), (1, 5), (9, 95), (2, 5), (9, 195)], [(100, 5, "1"), (200, 5, "2")]),
        ([(1, 150), (0, 100), (2, 150)], [(0, 150, "1"), (250, 150, "2")]),
    ],
    ids=["silent", "pulses", "adjacent", "idle at 9", "held"],
)
def test_each_stretch_off_zero_and_the_idle_level_is_an_event(read, stretches, expected):
    assert read(stretches) == [expected, expected]


def test_a_marker_in_one_row_of_a_table_is_an_instant(read):
    assert read([(0, 100), (1, 1), (0, 299)]) == [[(100, 1, "1")], [(100, 0, "1")]]


def test_what_a_port_holds_before_it_idles_is_no_event(read):
    channel, table = read([(3, 5), (9, 195), (1, 5), (9, 195)])
    assert channel == [(200, 5, "1")]
    assert table == [(0, 5, "3"), (200, 5, "1")]


def test_a_table_idles_only_between_short_pulses(read):
    channel, table = read([(9, 150), (1, 100), (9, 150)])
    assert channel == [(150, 100, "1")]
    assert table == [(0, 150, "9"), (150, 100, "1"), (250, 150, "9")]


def test_a_held_zero_is_a_class_in_a_column_of_labels(read):
    channel, table = read([(0, 200), (1, 200)], column="Label")
    assert channel == [(200, 200, "1")]
    assert table == [(0, 200, "0"), (200, 200, "1")]


def test_a_column_with_too_many_events_is_named(read, monkeypatch):
    monkeypatch.setattr(markers, "MOST_EVENTS", 3)
    with pytest.raises(NeedsOptions, match=r"Column 2 of .* changes 4 times"):
        read([(0, 95), (1, 5)] * 4)


def test_a_code_is_named_without_needless_or_lost_digits():
    assert [*map(code_name, (769.0, 0.1, 123456789.0))] == ["769", "0.1", "123456789"]
