"""Cut, corrupt and boastful files give data or our own error."""

import tracemalloc
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bcigui import BciguiError, read_recording
from tests.recordings import binary_files as make

WITH_STATUS = [*make.eeg(), make.signal("Status", [0] * 200 + [3] * 200)]
EVENTS = [(101, 769), (201, 770)]


def with_table(path):
    make.edf(path.with_name("a_eeg.edf"))
    path.write_text("onset\tduration\ttrial_type\tvalue\n1\t0.5\tleft\t1\n2.5\tn/a\tright\t2\n")
    return path.with_name("a_eeg.edf")


WRITERS = {
    "a.edf": partial(make.edf, notes=[(1, 2, "go")], starts=(0, 1, 5, 6), kind="EDF+D"),
    "a.bdf": partial(make.edf, signals=WITH_STATUS),
    "one.gdf": partial(make.gdf, version=1.25, unit="uV", events=EVENTS),
    "two.gdf": partial(make.gdf, events=EVENTS, third=b"\1\6\0\0\0word\0"),
    "a.vhdr": make.brainvision,
    "a.vmrk": lambda path: make.brainvision(path.with_suffix(".vhdr")),
    "a.dat": make.bci2000,
    "plain.set": partial(make.eeglab, layout="struct fdt"),
    "inside.set": partial(make.eeglab, layout="", epochs=2),
    "packed.set": partial(make.eeglab, layout="struct packed"),
    "new.set": partial(make.eeglab, layout="hdf5"),
    "a.fif": make.fif,
    "a.fif.gz": make.fif,
    "a_events.tsv": with_table,
}
PATCHES = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [
        b"0",
        b"-1",
        b"nan",
        b"1e308",
        b"99999999",
        b" " * 8,
        b"\0" * 8,
        b"\xff" * 8,
        b"\xff\xff\xff\x7f",
    ]
)


@pytest.mark.parametrize("name", WRITERS)
def test_damage_gives_data_or_our_error(tmp_path, name):
    opened = WRITERS[name](path := tmp_path / name)
    whole = path.read_bytes()
    assert read_recording(opened).sample_count == 400
    # Headers come first, and GDF's events last.
    places = st.integers(0, 300) | st.integers(0, 1300) | st.integers(-40, len(whole))

    @settings(max_examples=60)
    @given(st.lists(st.tuples(places, PATCHES), max_size=3), st.none() | places)
    def check(patches, cut):
        content = bytearray(whole)
        for place, patch in patches:
            content[place % len(whole) : place % len(whole) + len(patch)] = patch
        path.write_bytes(content[:cut])
        try:
            recording = read_recording(opened)
            shapes = [recording.read(*span).shape for span in recording.spans()]
        except BciguiError:
            return
        assert shapes == [(b - a, len(recording.signal.channels)) for a, b in recording.spans()]
        assert all(
            0 <= e.onset <= recording.duration + 1 / recording.signal.rate for e in recording.events
        )

    check()


def patched(write, place, patch):
    def writer(path):
        with write(path).open("r+b") as file:
            file.seek(place, 2 if place < 0 else 0)
            file.write(patch)
        return path

    return writer


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("a.edf", partial(make.edf, claimed=99999999), "hours"),
        ("a.edf", patched(make.edf, 252, b"9999"), "9,999 channels"),
        ("a.edf", patched(make.edf, 244, b"0.000001"), "rate"),
        ("a.gdf", partial(make.gdf, claimed=2**60), "hours"),
        ("a.gdf", partial(make.gdf, claimed=300000), "does not fit"),
        ("a.gdf", patched(make.gdf, -7, b"\xff\xff\x0e"), "events that it claims"),
        ("a.vhdr", partial(make.brainvision, common="DataPoints=30000000"), "does not fit"),
        ("a.set", partial(make.eeglab, layout="fdt", pnts=3e7), "does not fit"),
        ("a.set", partial(make.eeglab, layout="hdf5", pnts=3e7), "samples that it claims"),
        ("a.set", partial(make.eeglab, layout="packed", nbchan=1e9), "channels"),
        ("a.dat", patched(make.bci2000, 41, b"9999 StatevectorLen=2 "), "9,999 channels"),
        ("a.fif", patched(make.fif, 44, b"\x7f\0\0\0"), "claims more than it holds"),
    ],
)
def test_a_boastful_header_is_refused_without_an_allocation(tmp_path, name, write, message):
    path = write(tmp_path / name)
    tracemalloc.start()
    try:
        with pytest.raises(BciguiError, match=message):
            read_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 2e6
    finally:
        tracemalloc.stop()
