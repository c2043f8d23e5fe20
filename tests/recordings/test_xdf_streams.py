"""Which streams are read, and what becomes of their markers."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from bcigui import api
from bcigui.common.errors import BciguiError
from bcigui.recordings.options import NeedsOptions
from bcigui.recordings.readers import read_recording
from bcigui.recordings.trials import parse_tasks
from tests.material import samples_of
from tests.recordings.xdf_files import START, Stream, eeg, encode, markers

CUES = [(1, "left"), (7, "right"), (13, "left")]


@pytest.fixture
def read(tmp_path):
    def read(*streams, **options):
        (tmp_path / "test.xdf").write_bytes(encode(*streams))
        return read_recording(tmp_path / "test.xdf", **options)

    return read


def onsets(recording):
    return [(round(event.onset, 2), event.name) for event in recording.events]


def spans(recording, *names):
    events = (event for event in recording.events if event.name in names)
    return [(event.name, round(event.onset, 1), round(event.duration, 1)) for event in events]


def said(recording, words):
    return any(words in warning for warning in recording.warnings)


def test_minimal(data):
    recording = read_recording(data / "formats" / "minimal.xdf")
    assert (recording.sample_count, recording.signal.rate, len(recording.events)) == (9, 10, 9)
    assert samples_of(recording)[:2].tolist() == [[192, 255, 238], [12, 22, 32]]
    assert onsets(recording)[1:3] == [(0.2, "Hello"), (0.3, "World")]
    assert recording.choices.unsure == ("unit",)


def test_clock_resets(data):
    recording = read_recording(data / "formats" / "clock_resets.xdf")
    assert (recording.sample_count, len(recording.events)) == (27_815, 175)
    assert recording.gaps == (12_876,)
    assert said(recording, "true rate is 92.9 Hz")
    assert not said(recording, "step back")


def test_empty_streams(data):
    recording = read_recording(data / "formats" / "empty_streams.xdf")
    assert samples_of(recording).ravel().tolist() == list(range(10))
    assert recording.choices.eeg_streams == ("Data stream: test stream 0 counter",)
    assert recording.choices.marker_streams == ("ctrl",)


def test_twochannel_string_marker(data):
    recording = read_recording(data / "formats" / "twochannel_string_marker.xdf")
    assert onsets(recording) == [(0, "Marker 0A Marker 0B")]
    assert (recording.signal.columns, recording.signal.rate) == (64, 1000)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_labrecorders_files_train_and_replay(data):
    first, second = map(read_recording, sorted((data / "formats").glob("sub-P001_*.xdf")))
    assert (first.sample_count, second.sample_count) == (34_320, 30_992)
    tasks = parse_tasks(r"switch\,3\,0\,2=rest,switch\,3\,1\,2=left,switch\,3\,2\,2=right")
    for recording in (first, second):
        assert (recording.signal.columns, recording.signal.rate, recording.gaps) == (16, 256, ())
        assert recording.choices.used.marker_streams == ("UnityMarkerStream",)
        assert recording.choices.unsure == ()
        starts = [start for _, start, _ in spans(recording, "Trial Started")]
        trials = spans(recording, *tasks)
        assert [start for _, start, _ in trials] == pytest.approx(starts, abs=0.11)
        assert [length for _, _, length in trials] == [10] * 10
    model = api.train(first, events=tasks, length=3)
    assert set(model.tasks) == set(tasks.values())
    assert api.decode(model, second)["time"][-1] == pytest.approx(second.duration, abs=0.5)


def test_the_evident_eeg_is_read_in_any_order(read):
    streams = [
        eeg(0),
        eeg(rate=200, name="Head", kind="Accelerometer"),
        eeg(rate=200, name="Amp Quality"),
        eeg(),
        markers(CUES),
        markers([], "Silent"),
    ]
    for order in (streams, streams[::-1]):
        recording = read(*order)
        assert (recording.signal.rate, onsets(recording)) == (100, CUES)
        assert said(recording, "Amp is read")
        assert recording.choices.eeg_streams == ("Amp", "Amp Quality", "Head")
        assert recording.choices.unsure == ()


def test_twins_get_names_of_their_own_and_the_user_chooses(read):
    streams = [eeg(), eeg(15), markers(CUES), markers([(2, "space")], "Keys")]
    evident = read(*streams)
    assert (evident.sample_count, len(evident.events)) == (2000, 4)
    assert evident.choices.unsure == ("eeg_stream",)
    chosen = read(*streams, eeg_stream=evident.choices.eeg_streams[1], marker_streams="keys")
    assert (chosen.sample_count, onsets(chosen), chosen.warnings) == (1500, [(2, "space")], ())
    assert chosen.choices.unsure == ()
    assert read(*streams, marker_streams=()).events == ()
    with pytest.raises(BciguiError, match="Choose from Amp #1 and Amp #2"):
        read(*streams, eeg_stream="Amp")


def test_rate_unit_columns_and_names(read):
    stream = replace(eeg(labels=("Counter", "T3", "AccX", "AUX1"), unit=""), rate=50)
    stream.values *= 1e-6
    plain = read(stream, markers(CUES))
    assert (plain.signal.channels, plain.choices.unsure) == (("T7",), ("rate", "unit"))
    told = read(stream, markers(CUES), rate=100, unit="V", columns=["4", "T7"], names=["Cz", "C3"])
    assert (told.signal.channels, onsets(told), told.warnings) == (("Cz", "C3"), CUES, ())
    np.testing.assert_allclose(samples_of(told), stream.values[:, [3, 1]] * 1e6, rtol=1e-6)
    again = read_recording(told.path, **told.choices.used.given())
    assert (again.choices, again.events) == (told.choices, told.events)
    with pytest.raises(BciguiError, match="no channel 'Pz'"):
        read(stream, columns=["Pz"])
    with pytest.raises(BciguiError, match="as many --names"):
        read(stream, names=["C3", "C4"])


def test_eeg_without_a_rate_asks_for_one(read):
    streams = replace(eeg(), rate=0), markers(CUES)
    with pytest.raises(NeedsOptions, match="--rate"):
        read(*streams)
    assert onsets(read(*streams, rate=100)) == CUES


def test_a_lone_motion_sensor_is_not_silently_eeg(read):
    recording = read(eeg(kind="Accelerometer"))
    assert said(recording, "not EEG")
    assert recording.choices.unsure == ("eeg_stream",)


def test_no_flaw_of_the_clock_shifts_an_event(read):
    stream = eeg(60)
    true = START + np.arange(6000) / 93 + np.random.default_rng(0).normal(0, 0.0005, 6000)
    true[1000:] += 3
    true[2003:] += 0.1  # too short to be called a gap
    stream.stamps = true - np.where(np.arange(6000) < 4000, 100, 900)
    stream.stamps[500] = 1e9
    stream.stamps[700] = np.nan
    stream.offsets = [(stream.stamps[n], true[n] - stream.stamps[n]) for n in (0, 3990, 4010, 5999)]
    samples = [600, 999, 1000, 2002, 2004, 3999, 4001, 5900]
    cues = markers([(true[n] - START, f"m{n}") for n in samples], offsets=[(START, 0)])
    recording = read(stream, cues)
    assert [event.onset * 100 for event in recording.events] == pytest.approx(samples, abs=0.3)
    assert recording.gaps == (1000,)


def test_numbers_have_one_spelling(read):
    texts = ["1.000000", "7.690000e+02", " 2 ", "1.10", "007"]
    recording = read(eeg(), markers(list(enumerate(texts))))
    assert [each.code or each.name for each in recording.events] == ["1", "769", "2", "1.10", "007"]
    numbers = replace(markers(CUES), values=np.array([[1, 0], [2, 0.1], [3, 0]], np.float32))
    assert onsets(read(eeg(), numbers)) == [(1, "1 0"), (7, "2 0.1"), (13, "3 0")]


@pytest.mark.parametrize("rate", [20, 3000])
def test_a_marker_stream_with_a_true_rate_holds_its_codes(read, rate):
    times = np.arange(20 * rate) / rate
    codes = np.where(times % 6 >= 3, np.where(times < 12, 1, 2), 0).astype("i2")[:, None]
    recording = read(eeg(), Stream("Codes", "Markers", rate, codes, START + times))
    assert spans(recording, "0", "1", "2") == [("1", 3, 3), ("1", 9, 3), ("2", 15, 3)]


def test_a_pretended_rate_joins_nothing(read):
    stream = replace(markers(CUES, rate=500), values=np.ones((3, 1), "i4"))
    assert onsets(read(eeg(), stream)) == [(1, "1"), (7, "1"), (13, "1")]


def test_a_mouse_is_offered_but_not_taken_as_markers(read):
    mouse = replace(markers(CUES, "Mouse", "Position"), values=np.ones((3, 2), "i4"))
    recording = read(eeg(), mouse, markers(CUES))
    assert (onsets(recording), recording.choices.marker_streams) == (CUES, ("Cues", "Mouse"))
    assert said(recording, "Not taken as markers: Mouse")


@pytest.mark.parametrize("idle", [0, 255, 0x1C0000])
def test_a_trigger_channel_gives_events_where_no_stream_does(read, idle):
    stream = eeg(labels=("C3", "TRG", "C4"))
    stream.values[:, 1] = idle
    for start, code in ((100, 1), (700, 2), (1300, 1)):
        stream.values[start : start + 5, 1] = (idle & ~0xFFFF) + code
    recording = read(stream, markers([]))
    assert recording.signal.channels == ("C3", "C4")
    assert onsets(recording) == [(1, "1"), (7, "2"), (13, "1")]
    assert recording.choices.used.event_column == "TRG"
    assert onsets(read(stream, markers(CUES))) == CUES
    assert read(stream, event_column="none").events == ()


def test_noise_in_a_trigger_channel_is_no_events(read):
    recording = read(eeg(labels=("C3", "Trigger")))
    assert not recording.events
    assert said(recording, "gives no events")


@pytest.mark.parametrize("wording", ["{}", "received: {}"])
@pytest.mark.parametrize("lag", [0.01, 2.1])
@pytest.mark.parametrize("name", ["A", "Z"])
def test_an_echo_is_not_counted_twice(read, wording, lag, name):
    echo = markers([(time + lag, wording.format(text)) for time, text in CUES], name)
    for streams in ([markers(CUES), echo], [echo, markers(CUES)]):
        recording = read(eeg(), *streams)
        assert onsets(recording) == CUES
        assert said(recording, f"{name} echoes Cues")
    assert len(read(eeg(), *streams, marker_streams=name).events) == 3


def test_a_partial_echo_keeps_its_own_markers(read):
    echo = markers([*((time + 0.1, text) for time, text in CUES), (18, "end")], "Copy")
    assert onsets(read(eeg(), echo, markers(CUES))) == [*CUES, (18, "end")]


def test_other_codes_are_no_echo(read):
    cues = markers([(1, "1"), (5, "2"), (9, "1")])
    answers = markers([(2, "101"), (6, "102"), (10, "101")], "Answers")
    assert len(read(eeg(), cues, answers).events) == 6


@pytest.mark.parametrize(("pause", "framed"), [(0, False), (0, True), (2, False), (2, True)])
def test_repeats_become_trials_and_two_trials_of_a_task_stay_two(read, pause, framed):
    trials = [(task, 1 + n * (4 + pause), 4) for n, task in enumerate("abbaba")]
    sent = []
    for task, start, _ in trials:
        sent += [(start, "begin")] * framed + [(start + n, task) for n in range(4)]
    sent.append((2.5, "key"))
    assert spans(read(eeg(40), markers(sent)), "a", "b") == trials


def test_framed_trials_may_differ_in_length(read):
    trials = [("a", 1, 3), ("b", 6, 8), ("b", 16, 4), ("a", 22, 6), ("a", 30, 4)]
    sent = []
    for task, start, seconds in trials:
        sent += [*((start + n, task) for n in range(seconds)), (start + seconds, "end")]
    assert spans(read(eeg(40), markers(sent)), "a", "b") == trials


@pytest.mark.parametrize(
    ("names", "step"),
    [
        ("aaaaaaaaaaaaaaaaaaaaaaaa", 1),
        ("aaaabaaaaaabaaabaaaaabaa", 1),
        ("abababababababababababab", 1),
        ("aabbbabaaaabbababbbaabab", 1),
        ("aaaa  aaaa  aaaa  aaaa", 1),
        ("aaabbbaaabbb", 3),
        ("aaaaaaaaaabbbbbbbbbb", 0.1),
    ],
)
def test_separate_stimuli_stay_separate(read, names, step):
    sent = [(n * step, name) for n, name in enumerate(names) if name != " "]
    recording = read(eeg(40), markers(sent))
    assert Counter(event.name for event in recording.events) == Counter(names.replace(" ", ""))
