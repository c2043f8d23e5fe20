"""Samples and times, with pyxdf as the judge; reading from disk; limits and damage."""

import gc
import gzip
import struct
import tempfile
import tracemalloc
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import pyxdf
from hypothesis import given, settings
from hypothesis import strategies as st

from bcigui.common.errors import BciguiError
from bcigui.recordings import scratch
from bcigui.recordings.readers import read_recording
from bcigui.recordings.stream_header import make_header
from bcigui.recordings.xdf import chunks as xdf_chunks
from bcigui.recordings.xdf import samples as xdf_samples
from bcigui.recordings.xdf.clocks import load
from bcigui.recordings.xdf.samples import XdfBytes
from bcigui.recordings.xdf.survey import Survey
from tests.material import samples_of
from tests.recordings.xdf_files import START, chunk, eeg, encode, length, markers


@pytest.fixture
def read(tmp_path):
    def read(content, name="test.xdf"):
        (tmp_path / name).write_bytes(content)
        return read_recording(tmp_path / name)

    return read


def assert_as_pyxdf(path):
    survey = Survey(XdfBytes(path))
    ours = load(survey.xdf, [each for each in survey.streams.values() if each.count], True)
    theirs = {s["info"]["stream_id"]: s for s in pyxdf.load_xdf(path, dejitter_timestamps=False)[0]}
    assert ours
    for stream, loaded in ours.items():
        values, times = (theirs[stream.number][key] for key in ("time_series", "time_stamps"))
        if stream.timeline:
            np.testing.assert_array_equal(stream.samples.read(0, stream.count), values)
            times = times[np.array(stream.timeline.samples)]
        np.testing.assert_allclose(loaded.times, times, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "name",
    ["minimal", "clock_resets", "empty_streams", "twochannel*", "sub-*001_eeg", "sub-*002_eeg"],
)
def test_real_files_give_pyxdfs_samples_and_times(data, name):
    (path,) = (data / "formats").glob(f"{name}.xdf")
    assert_as_pyxdf(path)


@settings(max_examples=25)
@given(
    st.sampled_from(["int8", "int16", "int32", "int64", "float32", "float64"]),
    st.sampled_from([1, 7, 50, 1000]),
    st.sampled_from([1, 2, 7, 50, 1000]),
    st.sampled_from([1, 100, 1 << 18]),
    st.data(),
)
def test_any_layout_gives_pyxdfs_samples_and_times(
    read, monkeypatch, kind, size, each, block, data
):
    monkeypatch.setattr(xdf_samples, "BLOCK_BYTES", block)
    stream = eeg(2, size=size, stamped=np.arange(200) % each == 0, offsets=[(START, 3.5)])
    stream.values = stream.values.astype(kind)
    recording = read(encode(stream))
    assert_as_pyxdf(recording.path)
    for start, stop in data.draw(st.lists(st.tuples(*[st.integers(0, 210)] * 2), min_size=3)):
        np.testing.assert_array_equal(recording.read(start, stop), stream.values[start:stop])


@pytest.mark.parametrize("seconds_a_chunk", [1, 300])
def test_a_long_file_is_not_loaded_whole(read, tmp_path, seconds_a_chunk):
    header = make_header("Amp", "EEG", [f"E{n}" for n in range(128)], 250, "float32")
    values, path = np.ones((250 * seconds_a_chunk, 128), np.float32), tmp_path / "long.xdf"
    with path.open("wb") as file:
        file.write(xdf_chunks.file_start() + xdf_chunks.stream_header(1, header.xml))
        for second in range(0, 300, seconds_a_chunk):
            file.write(xdf_chunks.numbers(1, values, second + np.arange(len(values)) / 250))
    read(encode(eeg(1)))  # imports
    tracemalloc.start()
    try:
        recording = read_recording(path)
        total = sum(recording.read(at, at + 500).sum() for at in range(0, 75_000, 500))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total == 75_000 * 128
    assert peak < path.stat().st_size / 8


def test_small_reads_share_a_visit_to_the_disk_and_leave_the_file_closed(read, monkeypatch):
    recording, opened, plain = read(encode(eeg(60))), [], XdfBytes.open
    monkeypatch.setattr(XdfBytes, "open", lambda self: opened.append(plain(self)) or opened[-1])
    for start in range(0, 6000, 4):
        recording.read(start, start + 4)
    assert [file.closed for file in opened] == [True]


@pytest.mark.parametrize("moved", [True, False])
def test_a_file_that_changes_after_opening_gives_no_wrong_samples(read, moved):
    stream = eeg()
    recording = read(encode(stream))
    recording.path.write_bytes(encode(replace(stream, values=-stream.values)))
    if moved:
        recording.path.rename(recording.path.with_name("elsewhere.xdf"))
    with pytest.raises(BciguiError, match="moved or changed"):
        recording.read(0, 10)


@pytest.mark.parametrize("name", ["a.xdfz", "a.b.XDF.GZ"])
def test_packed_files_open_and_leave_nothing_behind(read, tmp_path, monkeypatch, name):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    stream = eeg()
    packed = gzip.compress(encode(markers([(1, "left")]), stream))
    whole, cut = read(packed, name), read(packed[:-5000], name)
    np.testing.assert_array_equal(samples_of(whole), stream.values)
    assert (whole.events[0].name, whole.warnings) == ("left", ())
    assert 1000 < cut.sample_count < 2000
    assert "cut" in cut.warnings[0]
    assert len(list(tmp_path.glob("bcigui-*"))) == 2
    del whole, cut
    gc.collect()
    assert not list(tmp_path.glob("bcigui-*"))


def test_a_file_that_unpacks_without_end_is_refused(read, monkeypatch):
    monkeypatch.setattr(scratch, "_FREELY_UNPACKED", 1000)
    with pytest.raises(BciguiError, match="unpacks to more than"):
        read(gzip.compress(b"XDF:" + bytes(5_000_000)), "bomb.xdfz")


@pytest.mark.parametrize(
    ("stream", "cause"),
    [
        (eeg(0.02, labels=["a"] * 1025), "1025 channels"),
        (replace(eeg(1), rate=1e9), "1e\\+09 Hz"),
        (replace(eeg(8), rate=0.002), "hours"),
    ],
)
def test_a_header_beyond_the_limits_is_refused(read, stream, cause):
    with pytest.raises(BciguiError, match=cause):
        read(encode(stream))


def test_a_stream_beyond_the_limits_does_not_bar_the_eeg(read):
    recording = read(encode(eeg(0.001, rate=96_000, name="Mic", kind="Audio"), eeg()))
    assert recording.sample_count == 2000
    assert [("Mic claims" in each) for each in recording.warnings] == [True]


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize("claim", ["length", "count"])
def test_a_chunk_that_claims_too_much_is_skipped(read, number, claim):
    body = struct.pack("<I", number) + length(1 << 60) + bytes(40)
    bad = chunk(3, body) if claim == "count" else length(1 << 60) + b"\3\0" + body
    recording = read(encode(eeg(), markers([(1, "left")])) + bad)
    assert (recording.sample_count, len(recording.events)) == (2000, 1)
    assert "bytes were read" in recording.warnings[0]


def test_the_junk_last_sample_of_a_dying_sender_goes_as_in_pyxdf(read):
    stream = eeg(footer=1999, offsets=[(START, 0), (START + 5, 0), (START + 10, 0), (9e5, 7e5)])
    stream.stamps[-1] = 8e5
    recording = read(encode(stream))
    assert (recording.sample_count, recording.gaps) == (1999, ())
    assert len(pyxdf.load_xdf(recording.path)[0][0]["time_stamps"]) == 1999


def _busy_file():
    signal = eeg(1, ("C3", "C4", "Trigger"), size=20, stamped=np.arange(100) % 3 == 0)
    signal.values[:, 2] = np.arange(100) // 10 % 2
    cues = [(n / 10, "ab"[n // 5]) for n in range(10)]
    codes = replace(markers(cues, "Codes", rate=10), values=np.arange(10, dtype="i4")[:, None])
    echo = markers([(time, f"got {name}") for time, name in cues], "Echo", offsets=[(START, 0.01)])
    return encode(replace(signal, offsets=[(START, 0)]), markers(cues), codes, echo)


BUSY = _busy_file()
JUNK = st.binary(max_size=8) | st.sampled_from(
    [b"\xff" * 8, b"-", b"9e99", *(struct.pack("<d", x) for x in (np.nan, np.inf, -1e308, 1e308))]
)


@settings(max_examples=100)
@given(st.randoms(use_true_random=True), st.lists(JUNK, max_size=4), st.booleans(), st.booleans())
def test_cut_and_corrupt_files_give_data_or_our_error(read, random, junk, cut, packed):
    content = bytearray(gzip.compress(BUSY, mtime=0) if packed and cut else BUSY)
    for each in junk:
        place = random.randrange(len(content))
        content[place : place + random.choice([len(each), len(each), 0, 30])] = each
    with suppress(BciguiError):
        recording = read(content[: random.randrange(len(content) + 1)] if cut else content)
        assert len(samples_of(recording)) == recording.sample_count > 0
        for event in recording.events:
            assert 0 <= event.onset <= event.onset + event.duration <= recording.duration + 1e-9
