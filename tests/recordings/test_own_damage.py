"""bcigui's own recordings are read on past damage, and every cue keeps its sample."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcigui.experiment.runs.recorder import Recorder
from bcigui.recordings.readers import read_recording
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.xdf import chunks as xdf_chunks
from tests.material import samples_of

RATE, COUNT, SIZE, TRIAL = 100.0, 1200, 10, 200
EEG = make_header("Amp", "EEG", ["C3", "C4"], RATE, "float32")
VALUES = np.repeat(np.arange(COUNT, dtype=np.float32), 2).reshape(-1, 2)
EVEN = 50 + np.arange(COUNT) / RATE


def recorded(path, stamps=EVEN):
    """Each task is named after its first sample. Gives the bytes, and each chunk's place."""
    path.unlink(missing_ok=True)
    recorder = Recorder(path, EEG, EEG.channels, lambda: 50.0, print)
    parts = [(VALUES[at : at + SIZE], stamps[at : at + SIZE]) for at in range(0, COUNT, SIZE)]
    for at, part in zip(range(0, COUNT, SIZE), parts, strict=True):
        if at % TRIAL == 0:
            recorder.log("prompt", at, task=str(at), serial=1 + at // TRIAL, late=False)
        if at == 1100:
            recorder.log("change", at, setting="bad_channels", value=["C4"])
        recorder.samples(EEG, *part)
    recorder.close(COUNT)
    content = path.read_bytes()
    return bytearray(content), [content.index(xdf_chunks.numbers(1, *part)) for part in parts]


def read(path, content, *damaged):
    for start, stop in damaged:
        content[start:stop] = bytes(stop - start)
    path.write_bytes(content)
    return read_recording(path)


def trials(recording):
    """The true numbers of each trial's first and last sample."""
    counts = samples_of(recording)[:, 0]
    spans = ((e, round(e.onset * RATE), round(e.duration * RATE)) for e in recording.events)
    return {int(e.name): (counts[first], counts[first + size - 1]) for e, first, size in spans}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.xdf"


@pytest.mark.parametrize("closed", [True, False])
def test_only_the_damaged_chunk_is_lost(path, closed):
    content, places = recorded(path)
    content = content if closed else content[: content.index(b'{"entry": "end"')]
    recording = read(path, content, (places[25] + 3, places[25] + 67))
    np.testing.assert_array_equal(samples_of(recording), np.delete(VALUES, slice(250, 260), 0))
    assert trials(recording) == {at: (at, at + TRIAL - 1) for at in range(0, COUNT, TRIAL)}
    assert (recording.gaps, recording.changes[0].sample) == ((250,), 1090)
    assert "At 2.5 s, 0.10 s of EEG are lost" in recording.warnings[1]
    assert ("in place" in recording.warnings[1]) == closed


def test_a_pause_of_the_amplifier_amid_the_damage_shifts_no_cue(path):
    content, places = recorded(path, EVEN + 7 * (np.arange(COUNT) >= 260))
    assert trials(read(path, content, (places[25] + 3, places[28])))[800] == (800, 999)


def test_a_trial_does_not_run_on_into_one_whose_cue_is_lost(path):
    content, _ = recorded(path)
    place = content.index(b'"task": "400"')
    recording = read(path, content, (place, place + 4))
    assert (recording.sample_count, recording.gaps) == (COUNT, ())
    assert trials(recording) == {at: (at, at + TRIAL - 1) for at in (0, 200, 600, 800, 1000)}


def test_without_its_first_entry_the_header_names_the_channels(path):
    content, _ = recorded(path)
    place = content.index(b'"start"')
    recording = read(path, content, (place, place + 20))
    assert (recording.signal.channels, len(recording.events)) == (("C3", "C4"), 6)
    assert "corrections" in " ".join(recording.warnings)


@given(st.lists(st.tuples(st.integers(0, 110), st.integers(30, 1200)), min_size=1, max_size=4))
def test_wherever_the_damage_is_no_sample_gets_another_task(path, spots):
    content, places = recorded(path)
    recording = read(path, content, *((places[n], places[n] + size) for n, size in spots))
    assert recording.sample_count >= COUNT - len(spots) * 9 * SIZE
    assert all(at <= first <= last < at + TRIAL for at, (first, last) in trials(recording).items())
