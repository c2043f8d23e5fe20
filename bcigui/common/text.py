"""Text files as people, Windows and spreadsheets save them."""

import codecs
from collections.abc import Sequence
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


def read_text(path: Path) -> str:
    """The file's text with plain line ends, whatever its encoding."""
    require_file(path)
    text = _decode(path.read_bytes()).replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise BciguiError(f"{path} is not a text file. Check that it is the file you meant.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    start = content[:200]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.4 * len(start):
            return content.decode(encoding, errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names for a message: 'C3, Cz and C4'."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
