import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bcigui import BciguiError, read_recording

ROWS = np.column_stack([np.random.default_rng(0).random((24, 96)).round(5), [2] * 8 + [7] * 16])
CLEAN = "".join(",".join(f"{value:g}" for value in row) + "\n" for row in ROWS)
HEADER = ",".join(f"é{number}" for number in range(97)) + "\n"

SPELLINGS = {
    "plain": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "blanks": CLEAN.replace(",", "   ").encode(),
    "old Mac line ends": CLEAN.replace("\n", "\r").encode(),
    "blank rows": CLEAN.replace("\n", "\r\n\r\n,,,\r\n").encode(),
    "title and header in a code page": ("Séance 3\n\n" + HEADER + CLEAN).encode("cp1252"),
    "numbered header": (",".join(map(str, range(97))) + "\n" + CLEAN).encode(),
    "trailing separator": CLEAN.replace("\n", ",\n").encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(content, labels=None):
        (tmp_path / "é table.CSV").write_bytes(content)
        if labels is not None:
            (tmp_path / "labels.asc").write_text(labels)
        return read_recording(tmp_path / "é table.CSV", labels and tmp_path / "labels.asc")

    return read


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_reads_alike(read, spelling):
    table = read(SPELLINGS[spelling])
    np.testing.assert_array_equal(table.read(0, 99), ROWS[:, :96])
    assert [(e.onset, e.duration, e.name) for e in table.events] == [
        (0, 0.5, "left"),
        (0.5, 1, "word"),
    ]


def test_a_cut_last_line_is_left_out_with_a_warning(read):
    table = read(CLEAN.encode()[:-200])
    assert table.sample_count == 23
    assert "cut short" in table.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("just words\n", "not a table of numbers"),
        (CLEAN + "#DIV/0!" + CLEAN[7:], "Line 25 .* not a number"),
        ("1,2,3\n4,5,6\n", "sampling rate.* --rate"),
        ("x" + CLEAN, "Line 1 .* not a number"),
        (CLEAN + "1,2\n" + CLEAN, "Line 25 .* 2 values"),
        ("-" + CLEAN, "negative values"),
        (CLEAN.replace(",7\n", ",0.5\n"), "Row 9 .* whole numbers"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_table_is_refused_with_its_cause(read, content, message):
    with pytest.raises(BciguiError, match=message):
        read(content.encode())


def test_labels_come_one_a_row_or_one_for_eight(read):
    slow, fast = (
        read(CLEAN.encode(), "3\n3\n2.0e+000\n"),
        read(CLEAN.encode(), "3\n" * 16 + "2\n" * 8),
    )
    assert slow.events == fast.events
    assert [event.name for event in slow.events] == ["right", "left"]
    with pytest.raises(BciguiError, match=r"5 labels, but .* 24 rows"):
        read(CLEAN.encode(), "3\n" * 5)


@given(st.integers(0, len(CLEAN)), st.binary(max_size=6), st.booleans())
def test_damage_gives_data_or_our_own_error(read, place, junk, cut):
    content = CLEAN.encode()
    try:
        table = read(content[:place] + junk + (b"" if cut else content[place + len(junk) :]))
    except BciguiError as error:
        assert "table.CSV" in str(error)  # noqa: PT017
    else:
        assert table.read(0, 99).shape == (table.sample_count, 96)
