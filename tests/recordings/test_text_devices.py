"""The text files of known programs: real ones, and made-up ones for the other layouts."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcigui import BciguiError, read_recording
from tests.recordings import made_tables as made
from tests.recordings.made_tables import COUNT, NOISE, ROWS

EXG = tuple(f"EXG Channel {number}" for number in range(16))
EEG = tuple(f"EEG {number + 1}" for number in range(16))
MUSE = ("TP9", "AF7", "AF8", "TP10")
CAP = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "made up.TXT"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, **options)

    return read


def events_of(recording):
    return [(event.onset, event.name) for event in recording.events]


@pytest.mark.parametrize(
    ("name", "channels", "rate", "samples", "first", "events", "gaps"),
    [
        ("OpenBCI_GUI-v6-*", EXG[:8], 250, 22_490, [61379.36, 49492.89], {}, 0),
        ("OpenBCI-RAW-2016-*", EXG[:8], 250, 7765, [0, 22555.77], {}, 4),
        ("N170_*", MUSE, 256, 30_732, [34.668, 32.715], {"1": 108, "2": 89}, 0),
        ("UnicornRecorder_*", EEG[:8], 250, 29_088, [-3.843, -0.92], {}, 0),
        ("testCSVSignalWriter07*", ("O1", "O2", "Pz", "P1", "P2"), 8, 800, [-20.2, -10.1], {}, 0),
        ("v1_test*", ("chan 1", "chan 2", "chan 3"), 512, 9216, [1.841001, 0.998703], {}, 0),
    ],
)
def test_real_files(data, name, channels, rate, samples, first, events, gaps):
    recording = read_recording(next((data / "formats").glob(name)))
    assert (recording.signal.channels, recording.signal.rate) == (channels, rate)
    assert (recording.sample_count, len(recording.gaps)) == (samples, gaps)
    assert recording.read(0, 1)[0, :2].tolist() == first
    assert Counter(event.name for event in recording.events) == events
    assert set(recording.choices.unsure) <= {"unit"}


UNICORN_SHORT = "FZ,C3,CZ,C4,PZ,PO7,OZ,PO8,AccX,AccY,AccZ,Gyro1,Gyro2,Gyro3,BAT,CNT,VALID"
LAYOUTS = {
    "OpenBCI 4": (made.openbci_v4, EXG[:8], 250, []),
    "OpenBCI 4, Daisy": (lambda: made.openbci_v4(16, 125, ROWS * 2 % 256), EXG, 125, []),
    "OpenBCI 4, Ganglion": (lambda: made.openbci_v4(4, 200, ROWS % 201), EXG[:4], 200, []),
    "OpenBCI 5, Ganglion": (made.openbci_v5, EXG[:4], 200, [(0.5, "4")]),
    "muse-lsl": (made.muse_lsl, MUSE, 256, [(0.5, "1")]),
    "Mind Monitor": (made.mind_monitor, MUSE, 256, [(0.5, "blink"), (1, "2")]),
    "Unicorn, no header": (made.unicorn, EEG[:8], 250, []),
    "Unicorn, short names": (lambda: made.unicorn(UNICORN_SHORT), CAP, 250, []),
    "BrainFlow, Cyton": (made.brainflow, EEG[:8], 250, [(1, "3")]),
    "BrainFlow, Daisy": (lambda: made.brainflow(16, 32, 125), EEG, 125, [(1, "3")]),
    "BrainFlow, Ganglion": (lambda: made.brainflow(4, 15, 200), EEG[:4], 200, [(1, "3")]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(read, layout):
    make, channels, rate, events = LAYOUTS[layout]
    recording = read(make())
    assert (recording.signal.channels, recording.signal.rate) == (channels, rate)
    np.testing.assert_array_equal(recording.read(0, COUNT + 9), NOISE[:, : len(channels)])
    assert (events_of(recording), recording.gaps) == (events, ())


def test_a_fixed_rate_is_said_and_can_be_overruled(read):
    assert "Unicorn, which runs at 250 Hz" in read(made.unicorn()).warnings[0]
    overruled = read(made.unicorn(), rate=500)
    assert (overruled.signal.rate, overruled.warnings) == (500, ())


def test_samples_that_a_unicorn_lost_are_reported(read):
    recording = read(made.unicorn().replace("7300.0,1.0", "7300.0,0.0"), rate=250)
    assert "marked 1 of the samples" in recording.warnings[0]


def test_a_muse_that_loses_packets_keeps_its_rate(read):
    assert read(made.mind_monitor(made.in_packets(250, 12))).signal.rate == 256


def test_a_lost_packet_is_a_gap(read):
    assert read(made.openbci_v4(counter=(ROWS + (ROWS >= 300)) % 256)).gaps == (300,)


def test_openvibe_events_stay_with_their_samples_across_a_pause(read):
    recording = read(made.openvibe())
    assert (recording.signal.channels, recording.gaps) == (("C3", "C4"), (256,))
    assert [
        (event.onset, event.duration, event.code or event.name) for event in recording.events
    ] == [
        (1, 0, "32773"),
        (1 + 1 / 256, 2.5, "33025"),
        (3, 0, "33026"),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (made.mind_monitor(ROWS), "1 samples a second.* Constant"),
        ("Time:2x64,End Time,a,b\n0,1,2.5,3.5\n1,2,2.5,3.5\n", "not a signal"),
        ("Time (s);Identifier;Duration\n1.5;769;0\n2.5;770;0\n", "not a signal"),
        (made.openvibe().replace("6.0000:", ""), "Row 129 .* date"),
    ],
    ids=["slow Mind Monitor", "spectra", "stimulations", "event without a date"],
)
def test_what_is_no_signal_is_refused(read, content, message):
    with pytest.raises(BciguiError, match=message):
        read(content)


@pytest.mark.parametrize("make", made.MAKERS)
def test_confirming_the_choices_changes_nothing_and_settles_them(read, make):
    first = read(make())
    again = read(make(), **first.choices.used.given())
    assert (again.signal, again.events, again.gaps) == (first.signal, first.events, first.gaps)
    assert (again.fingerprint, again.choices.unsure) == (first.fingerprint, ())
    assert {len(row) for row in first.choices.preview} == {len(set(first.choices.columns))}


JUNK = st.binary(max_size=6) | st.sampled_from(
    [each.encode() for each in ("\n", ",", "\t", '"', "e308", "nan", "-inf", ":", "9" * 30, "\n%")]
)


@pytest.mark.parametrize("make", made.MAKERS)
def test_damage_gives_data_or_our_own_error(read, make):
    whole = "".join(make().splitlines(keepends=True)[:140]).encode()
    places = st.integers(0, 600) | st.integers(0, len(whole))

    @given(st.lists(st.tuples(places, JUNK), max_size=3), st.none() | places)
    def check(damage, cut):
        content = whole
        for place, junk in damage:
            content = content[:place] + junk + content[place + len(junk) // 2 :]
        try:
            recording = read(content[:cut])
        except BciguiError as error:
            assert "made up.TXT" in str(error)  # noqa: PT017
        else:
            shape = recording.sample_count, len(recording.signal.channels)
            assert recording.read(0, COUNT).shape == shape
            assert all(np.isfinite(event.onset + event.duration) for event in recording.events)

    check()
