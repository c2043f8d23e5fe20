"""Tables of samples from no known program."""

import re

import numpy as np
import pytest

from bcigui import BciguiError, read_recording
from bcigui.common import text as common_text
from bcigui.recordings.options import NeedsOptions
from bcigui.recordings.text.clock import find_pace
from tests.recordings import made_tables as made
from tests.recordings.made_tables import COUNT, EPOCH, NOISE, ROWS, pulses, text

EEG = NOISE[:, :3]
CLEAN = made.plain()
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "séance 1.CSV"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, **options)

    return read


def events_of(recording):
    rate = recording.signal.rate
    return [(round(e.onset * rate), round(e.duration * rate), e.name) for e in recording.events]


SPELLINGS = {
    "clean": CLEAN,
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "decimal commas in a code page": EUROPEAN.encode("cp1252"),
    "quoted decimal commas": re.sub("[^;\n]+", r'"\g<0>"', EUROPEAN).replace(";", ","),
    "points in the times alone": re.sub(r"(?m)^(\d+),", r"\1.", EUROPEAN),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "dashes for units": f"{HEADER}\ns,-,-,-,\n{BODY}",
    "blanks": CLEAN.replace(",", "  "),
    "titles": "Subject,3,,,\nExported 2024-02-01\n\n" + CLEAN,
    "header as a comment": "# " + CLEAN,
    "units in a row": "Time,C3,Cz,C4,label\ns,µV,µV,µV,\n" + BODY,
    "blank rows and old line ends": CLEAN.replace("\n", "\r,,,,\r"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "comments between rows": CLEAN.replace("\n1.0,", "\n# paused\n1.0,"),
    "row numbers of pandas": text(ROWS, BODY.splitlines(), header="," + HEADER),
    "row numbers of R": text(ROWS + 1, BODY.splitlines(), header=HEADER),
    "zeros after a crash": CLEAN + "\0" * 9000,
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_reads_alike(read, spelling, monkeypatch):
    monkeypatch.setattr(common_text, "_BLOCK_LETTERS", 3000)
    recording = read(SPELLINGS[spelling])
    assert (recording.signal.channels, recording.signal.rate) == (("C3", "Cz", "C4"), 256)
    np.testing.assert_array_equal(recording.read(0, 999), EEG)
    assert events_of(recording) == [(0, 200, "rest"), (200, 200, "léft"), (400, 200, "right")]
    assert recording.choices.unsure == ()
    assert ["code page" in each for each in recording.warnings] == [True] * ("page" in spelling)


@pytest.mark.parametrize(
    ("name", "times", "rate", "unsure"),
    [
        ("time", ROWS / 512, 512, False),
        ("t", (ROWS / 600).round(3), 600, False),
        ("Time (s)", (ROWS / 2048).round(3), 2048, False),
        ("Time (s)", ROWS / 251, 251, False),
        ("time_ms", ROWS, 1000, False),
        ("Time", ROWS * 4, 250, True),
        ("Timestamp", (EPOCH * 1000 + ROWS / 0.256).astype(int), 256, False),
        ("Timestamp", EPOCH * 10**9 + ROWS * 2_000_000, 500, False),
        ("When", made.dates(ROWS / 128, "%d/%m/%Y %H:%M:%S.%f"), 128, False),
        ("When", made.dates(ROWS / 128, "%d-Feb-%Y %H:%M:%S.%f"), 128, False),
        ("Hora", ROWS / 160, 160, True),
    ],
    ids=lambda value: value if isinstance(value, str | int) else "",
)
def test_the_rate_comes_from_the_times(read, name, times, rate, unsure):
    recording = read(text(times, EEG, header=f"{name},C3,Cz,C4"), unit="uV")
    assert (recording.signal.rate, recording.gaps, recording.signal.columns) == (rate, (), 3)
    assert recording.choices.unsure == ("rate",) * unsure
    assert ["--rate" in warning for warning in recording.warnings] == [True] * unsure


@pytest.mark.parametrize("header", [None, "Time,a,b,c", "Sample,a,b,c"])
def test_a_rate_that_cannot_be_known_is_asked_for(read, header):
    content = text(ROWS, EEG, header=header)
    with pytest.raises(NeedsOptions, match="--rate") as asked:
        read(content)
    choices = asked.value.choices
    assert (choices.unsure[0], choices.used.rate, len(choices.preview)) == ("rate", None, 20)
    assert choices.used.columns == choices.columns[1:]
    np.testing.assert_array_equal(read(content, rate=200).read(0, 999), EEG)


def test_a_title_states_rate_and_unit_and_the_times_may_disagree(read):
    titles = "Sampling rate: 0.5 kHz\nUnit: mV\n"
    recording = read(titles + text(EEG, header="C3,Cz,C4"))
    assert (recording.signal.rate, recording.warnings) == (500, ())
    np.testing.assert_allclose(recording.read(0, 999), EEG * 1000)
    other = read(titles + text(ROWS / 250, EEG, header="time,C3,Cz,C4"))
    assert "250 Hz, but 500 Hz was used" in other.warnings[0]


@pytest.mark.parametrize("jump", [1 / 256, 30, -1.5])
def test_losses_pauses_and_resets_are_gaps_that_shift_no_event(read, jump):
    times = (ROWS / 256 + jump * (ROWS >= 400)).round(3)
    recording = read(text(times, EEG, pulses({512: 1}), header="time,C3,Cz,C4,marker"))
    assert (recording.signal.rate, recording.gaps) == (256, (400,))
    assert events_of(recording) == [(512, 0, "1")]


@pytest.mark.parametrize(("lost", "every"), [(1, 20), (12, 36)])
def test_frequent_losses_do_not_lower_the_rate(lost, every):
    pace = find_pace(((ROWS + lost * (ROWS // every)) / 256).round(4))
    assert (pace.rate(1), pace.gaps) == (256, tuple(range(every, COUNT, every)))


def test_samples_stamped_one_by_one_as_their_packet_arrives_have_no_gaps():
    pace = find_pace((made.in_packets(256, 12, 6000) + np.arange(6000) % 12 / 1000).round(3))
    assert (pace.rate(1), pace.gaps) == (256, ())


def test_one_column_with_decimal_commas(read):
    recording = read(text(EEG[:, 0], header="Cz").replace(".", ","), rate=100)
    np.testing.assert_array_equal(recording.read(0, 999), EEG[:, :1])


@pytest.mark.parametrize("digits", [3, 0])
def test_late_packets_are_no_gaps(digits):
    times = made.in_packets(250, 12, 30_000)
    times[5000:5100] = times[5100]  # held up, and then made up for
    times[20_000:] += 5
    pace = find_pace(times.round(digits))
    assert (pace.rate(1), pace.gaps) == (250, (20_000,))


@pytest.mark.parametrize(
    ("name", "cells", "events"),
    [
        ("Marker", pulses({5: 1.0, 6: 2.5}, ""), [(5, 0, "1"), (6, 0, "2.5")]),
        ("Trigger", pulses({5: 4, 6: 4, 90: 4}, 255), [(5, 2, "4"), (90, 0, "4")]),
        ("Trigger", np.repeat([0, 3, 0], 200), [(200, 200, "3")]),
        ("class", np.repeat([0, 1], 300), [(0, 300, "0"), (300, 300, "1")]),
        ("Event", pulses({5: '"go, now"', 9: "1_2"}, ""), [(5, 0, "go, now"), (9, 0, "1_2")]),
        ("eyeDetection", np.repeat([1, 2], 300), None),
        ("Bedingung", np.repeat([1, 2], 300), [(0, 300, "1"), (300, 300, "2")]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_markers(read, name, cells, events):
    recording = read(text(EEG, cells, header=f"C3,Cz,C4,{name}"), rate=100)
    assert (recording.signal.columns, events_of(recording)) == (3, events or [])


def test_what_was_assumed_is_said_until_it_is_given(read):
    content = text(ROWS / 250, EEG * 1e-6, np.repeat([1, 2], 300))
    assumed = read(content)
    assert set(assumed.choices.unsure) == {"rate", "unit", "columns", "event_column"}
    for option in ("--rate", "--unit", "--columns", "--event-column"):
        assert any(option in warning for warning in assumed.warnings)
    np.testing.assert_allclose(assumed.read(0, 999), EEG)

    told = read(
        content, rate=250, unit="mV", columns=[4, 2], names=["c4", "c3"], event_column="none"
    )
    assert (told.signal.channels, told.events, told.warnings) == (("C4", "C3"), (), ())
    np.testing.assert_allclose(told.read(0, 999), EEG[:, [2, 0]] / 1000)


def test_sensors_and_bookkeeping_are_not_eeg(read):
    header = "Counter,C3,C4 [mV],AccX,Gyro Y,Battery,Alpha,Subject"
    recording = read(text(ROWS, NOISE[:, :6], 3, header=header), rate=250)
    assert (recording.signal.channels, recording.choices.used.unit) == (("C3", "C4"), None)
    np.testing.assert_allclose(recording.read(0, 999), NOISE[:, :2] * [1, 1000])


def test_channels_in_rows(read):
    rows = np.tile(EEG, (2, 1)).T
    recording = read(text(["C3", "Cz", "C4"], rows), rate=250)
    assert (recording.signal.channels, recording.sample_count) == (("C3", "Cz", "C4"), 2 * COUNT)
    np.testing.assert_array_equal(recording.read(0, COUNT), EEG)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.replace("\n1.0,", "\n1.0,x"), {}, "Line 258 .* not a number"),
        (CLEAN.replace("\n1.0,", "\n1.0,2,"), {}, "Line 258 .* 6 values"),
        (CLEAN + "Total,1,2,3,\n", {"rate": 256}, "Line 602 .*Total"),
        (CLEAN, {"columns": ["Pz"]}, "no column 'Pz'.* --columns"),
        (CLEAN, {"event_column": "9"}, "no column '9'.* --event-column"),
        (CLEAN, {"names": ["a", "a", "b"]}, "2 different names for the 3"),
        ("C3\tC4\n1,234\t987\n876\t1,002\n", {}, "decimals or thousands"),
        ("time (s),C3\n0,1.5\n0.000001,2.5\n0.000002,1\n", {}, "50,000 Hz"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(read, content, options, message):
    with pytest.raises(BciguiError, match=message):
        read(content, **options)
