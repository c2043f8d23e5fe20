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


def read_text(path: Path, only_numbers: bool = False) -> str:
    """The file's text with plain line ends. A code page is guessed only where no word matters."""
    require_file(path)
    content = path.read_bytes()
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        if not only_numbers:
            line = content[: error.start].count(b"\n") + 1
            raise BciguiError(
                f"Line {line} of {path} has letters in a code page that the file does not name. "
                "Save it as UTF-8."
            ) from None
        text = content.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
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
    return content.decode("utf-8")


def listed(names: Sequence[str], most: int = 12) -> str:
    """Names for a message: 'C3, Cz and C4'."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
