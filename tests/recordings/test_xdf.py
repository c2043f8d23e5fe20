import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest
import pyxdf
from hypothesis import given, settings
from hypothesis import strategies as st

from bcigui.common.errors import BciguiError
from bcigui.experiment.runs.recorder import Recorder
from bcigui.recordings.readers import read_recording
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.xdf import chunks as xdf_chunks
from tests.material import samples_of

RATE, SIZE = 100.0, 5
EEG = make_header("Amp", "EEG", ["C3", "C4"], RATE, "float32")
VALUES = np.arange(1, 61, dtype=np.float32).reshape(-1, 2)
STAMPS = 50 + np.arange(len(VALUES)) / RATE
ROW_BYTES = 1 + 8 + 2 * 4


def chunks(values=VALUES, stamps=STAMPS, size=SIZE):
    starts = range(0, len(stamps), size)
    return [xdf_chunks.numbers(1, values[at : at + size], stamps[at : at + size]) for at in starts]


def foreign(pieces, markers=(), marker_rate=0.0):
    """As another recorder would write it."""
    marker_header = make_header("Cues", "Markers", ["cue"], marker_rate)
    return b"".join(
        [
            xdf_chunks.file_start(),
            xdf_chunks.stream_header(1, EEG.xml),
            xdf_chunks.stream_header(2, marker_header.xml),
            *(xdf_chunks.texts(2, [name], stamp) for stamp, name in markers),
            *(piece + xdf_chunks.boundary() for piece in pieces),
            xdf_chunks.clock_offset(1, 50, 0),
        ]
    )


@pytest.fixture
def own(tmp_path):
    path = tmp_path / "own.xdf"
    recorder = Recorder(path, EEG, EEG.channels, lambda: 50.0, print)
    for at in range(0, len(VALUES), SIZE):
        recorder.samples(EEG, VALUES[at : at + SIZE], STAMPS[at : at + SIZE])
        if at == 10:
            recorder.log("prompt", 12, task="left", serial=1, late=False)
            recorder.log("gap", 15)
    recorder.close(len(VALUES))
    return path.read_bytes()


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "test.xdf").write_bytes(content)
        return read_recording(tmp_path / "test.xdf")

    return read


def test_our_own_file_is_read_by_us_and_by_pyxdf(own, read):
    recording = read(own)
    np.testing.assert_array_equal(samples_of(recording), VALUES)
    assert [(each.name, each.onset) for each in recording.events] == [("left", 0.12)]
    assert (recording.gaps, recording.warnings) == ((15,), ())
    np.testing.assert_array_equal(pyxdf.load_xdf(recording.path)[0][0]["time_series"], VALUES)


def test_a_cut_anywhere_keeps_every_whole_chunk(own, read):
    ends = [own.index(chunk) + len(chunk) for chunk in chunks()]
    closed = own.index(b'"end"')
    path = read(own).path
    every_byte = range(ends[1], ends[3] + 1)  # of samples and log entries
    for cut in sorted({*every_byte, *range(0, len(own), 11)}, reverse=True):
        os.truncate(path, cut)
        count = SIZE * sum(end <= cut for end in ends)
        if count == 0:
            with pytest.raises(BciguiError, match=r"test\.xdf"):
                read_recording(path)
            continue
        recording = read_recording(path)
        assert np.array_equal(samples_of(recording), VALUES[:count]), cut
        assert recording.warnings or cut > closed


@settings(max_examples=100)
@given(st.booleans(), st.data())
def test_damage_gives_true_samples_or_a_message(own, read, is_own, data):
    content = own if is_own else foreign(chunks(), [(50.1, "left")])
    spot = data.draw(st.sampled_from([0, *map(content.index, chunks())]))
    place = data.draw(st.integers(spot, spot + 100 if spot else len(content) - 1))
    junk = data.draw(st.binary(min_size=1, max_size=4))
    removed = data.draw(st.sampled_from([len(junk), 0, 9, 40]))
    with suppress(BciguiError):
        samples = samples_of(read(content[:place] + junk + content[place + removed :]))
        true = {tuple(row) for row in VALUES}
        # XDF has no checksum, so the one sample that was hit cannot be told from a true one.
        if samples.shape[1] == 2:
            assert sum(tuple(row) not in true for row in samples) <= 1


@pytest.mark.parametrize("byte", [0, 1, 2, 4, 8, 9, 10, 10 + ROW_BYTES])
def test_damage_to_a_chunks_frame_is_a_gap_and_is_reported(read, byte):
    pieces = chunks()
    pieces[2] = pieces[2][:byte] + bytes([pieces[2][byte] ^ 6]) + pieces[2][byte + 1 :]
    recording = read(foreign(pieces))
    np.testing.assert_array_equal(samples_of(recording), np.delete(VALUES, slice(10, 15), 0))
    assert recording.gaps == (10,)
    assert "bytes were read" in recording.warnings[0]


def test_a_power_cut_that_leaves_zeros(own, read):
    end = own.index(chunks()[3]) + len(chunks()[3])
    np.testing.assert_array_equal(samples_of(read(own[: end - 3] + bytes(500))), VALUES[:15])


def test_markers_keep_their_samples_across_a_gap_but_a_hold_up_is_none(read):
    stamps = 50 + np.arange(1000) / RATE
    stamps[290:340] = stamps[340]  # stamped late, and caught up
    stamps[600:] += 2
    markers = [(stamps[100], "a"), (stamps[200], "0"), (stamps[700], "b"), (999, "outside")]
    pieces = chunks(np.ones((1000, 2), np.float32), stamps)
    recording = read(foreign(pieces, markers, marker_rate=10))
    assert recording.gaps == (600,)
    assert {each.name: each.onset for each in recording.events} == pytest.approx({"a": 1, "b": 7})
    assert recording.warnings == ("1 markers lie outside the EEG and are left out.",)


def test_stamps_that_step_back_are_reported(read):
    assert "step back" in read(foreign(chunks(stamps=STAMPS - 9 * (STAMPS > 50.1)))).warnings[0]


def test_files_can_be_read_on_several_threads(read):
    values = np.arange(40_000, dtype=np.float32).reshape(-1, 2)
    pieces = chunks(values, 50 + np.arange(len(values)) / RATE, size=20)
    with ThreadPoolExecutor(4) as pool:
        for recording in pool.map(read_recording, [read(foreign(pieces)).path] * 4):
            np.testing.assert_array_equal(samples_of(recording), values)
