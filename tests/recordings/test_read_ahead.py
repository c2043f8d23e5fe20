"""Small reads come from a block, whatever the format and however many threads read."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from bcigui.recordings.binary.records import Records
from bcigui.recordings.read_ahead import reading_ahead
from bcigui.recordings.readers import read_recording
from bcigui.sources.replay import ReplaySource
from tests.material import samples_of
from tests.recordings import binary_files as make

SAMPLES = np.arange(40_000.0).reshape(-1, 2)


def counted():
    loads = []

    def load(start, stop):
        assert 0 <= start < stop <= len(SAMPLES)
        loads.append(start)
        return SAMPLES[start:stop].copy()

    return reading_ahead(load, *SAMPLES.shape, rate=100), loads


@given(st.lists(st.tuples(st.integers(-9, 20_100), st.integers(0, 9) | st.integers(0, 9000))))
def test_any_reads_give_the_samples_even_if_the_caller_changes_them(spans):
    read, _ = counted()
    for start, size in spans * 2:
        found = read(start, start + size)
        np.testing.assert_array_equal(found, SAMPLES[max(start, 0) : max(start + size, 0)])
        found[:] = -1


def test_two_threads_that_take_turns_keep_their_own_blocks():
    read, loads = counted()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        for step in range(0, 800, 8):
            for thread, start in ((one, step), (other, 10_000 + step)):
                found = thread.submit(read, start, start + 8).result()
                np.testing.assert_array_equal(found, SAMPLES[start : start + 8])
    assert loads == [0, 10_000]


def test_a_replay_visits_the_disk_once_for_many_chunks(tmp_path, monkeypatch):
    path = make.edf(tmp_path / "a.edf", [make.signal("C3", np.arange(400))])
    whole, recording = samples_of(read_recording(path)), read_recording(path)
    visits, plain = [], Records.read
    monkeypatch.setattr(Records, "read", lambda *given: visits.append(given) or plain(*given))
    source = ReplaySource(recording)
    chunks = [chunk.samples for _ in range(60) for chunk in source.read(7)]
    np.testing.assert_array_equal(np.vstack(chunks), whole)
    assert source.finished
    assert len(visits) == 1
