"""Makes a message that was written for the commands too fit the window."""

import re

_FIELDS = {
    "rate": "Sampling rate",
    "unit": "Unit",
    "columns": "EEG column",
    "names": "Name",
    "event-column": "Events",
    "eeg-stream": "EEG stream",
    "marker-stream": "Marker streams",
}
_OPTION = re.compile(rf"(?<=[ (])--({'|'.join(_FIELDS)})\b")
_WAY = "With the recording open, that is under File → Change how it is read."
_LONGEST_WORD = 56
_LONG_WORD = re.compile(rf"[^\s/-]{{{_LONGEST_WORD + 1},}}")  # Qt breaks lines at these


def with_field_names(text: str) -> str:
    """Each option of the commands becomes its field in the Import dialog."""
    text = text.replace(", or replace it with --overwrite", "")
    return _OPTION.sub(lambda option: f"“{_FIELDS[option[1]]}”", text)


def for_the_window(text: str) -> str:
    way = f" {_WAY}" if _OPTION.search(text) else ""
    return _LONG_WORD.sub(lambda word: shortened(word[0]), with_field_names(text)) + way


def shortened(text: str, most: int = _LONGEST_WORD) -> str:
    """Without its middle: a name ends with its number and kind, a message with the next step."""
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"
