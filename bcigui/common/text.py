"""Text files as people, Windows and spreadsheets save them."""

import codecs
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.files import require_file

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_BLOCK_LETTERS = 1 << 20


def read_text(path: Path) -> str:
    """The file's text with plain line ends. Its words matter, so no code page is guessed."""
    text = "".join(_blocks(path))
    if unknown := _UNDECODED.search(text):
        line = text.count("\n", 0, unknown.start()) + 1
        raise BciguiError(
            f"Line {line} of {path} has letters in a code page that the file does not name. "
            "Save it as UTF-8."
        )
    return text


def line_blocks(path: Path) -> Iterator[list[str]]:
    """The lines of a file of any size, many at a time. Pass what is kept through `as_western`."""
    return (block.removesuffix("\n").split("\n") for block in _blocks(path))


def as_western(text: str) -> str:
    """Text of `line_blocks`, with any bytes that were not UTF-8 taken as Windows-1252."""
    if text.isascii() or not _UNDECODED.search(text):
        return text
    return text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _blocks(path: Path) -> Iterator[str]:
    require_file(path)
    encoding = _encoding(path)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with path.open(encoding=encoding, errors=errors) as file:
        ended = False
        while block := file.read(_BLOCK_LETTERS) + file.readline():
            # DOS ends a file with a mark, and a crash can leave zeros at its end.
            text = block.replace("\ufeff", "").rstrip("\x1a\0")
            if "\0" in text or (ended and text):
                raise BciguiError(
                    f"{path} is not a text file, or it is damaged. "
                    "Check that it is the file you meant."
                )
            ended = block[-1] == "\0"
            yield text


def _encoding(path: Path) -> str:
    """By the byte order mark, or by the zeros of UTF-16 without one; otherwise UTF-8."""
    with path.open("rb") as file:
        start = file.read(200)
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.4 * len(start):
            return encoding
    return "utf-8"


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names for a message: 'C3, Cz and C4'."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(value: object) -> str:
    """A value from a file, for a message: as it is written there, but short."""
    if isinstance(value, dict | list | tuple) and value:
        return "a table" if isinstance(value, dict) else f"a list of {len(value)}"
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 40 else f"{text[:39]}…"
