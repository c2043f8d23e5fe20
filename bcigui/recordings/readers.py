"""Opens a recording with the reader that its name calls for."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.files import require_file
from bcigui.recordings.binary.opening import BINARY_SUFFIXES, main_file, read_binary
from bcigui.recordings.data_set_v import with_labels
from bcigui.recordings.event_names import named_events
from bcigui.recordings.options import ReadOptions
from bcigui.recordings.read_ahead import reading_ahead
from bcigui.recordings.recording import Recording
from bcigui.recordings.table_files import read_matlab_recording, read_text_recording
from bcigui.recordings.xdf.reader import read_xdf

READERS: dict[str, Callable[[Path, ReadOptions], Recording]] = {
    **dict.fromkeys((".xdf", ".xdfz", ".xdf.gz"), read_xdf),
    **dict.fromkeys(BINARY_SUFFIXES, read_binary),
    **dict.fromkeys((".csv", ".asc", ".txt", ".tsv"), read_text_recording),
    ".mat": read_matlab_recording,
}


def read_recording(
    path: str | os.PathLike[str], labels: str | os.PathLike[str] | None = None, **options: Any
) -> Recording:
    """Open raw EEG or a pattern table. `labels` is the separate label file of a table.

    `options` are the fields of `ReadOptions`, for what the file does not say.
    """
    path, given = Path(path), ReadOptions(**options)
    try:
        require_file(path)
        path = main_file(path)
        suffix = ".xdf.gz" if path.name.lower().endswith(".xdf.gz") else path.suffix.lower()
        recording = READERS.get(suffix, _read_other)(path, given)
        signal = recording.signal
        read = reading_ahead(recording.read, recording.sample_count, signal.columns, signal.rate)
        events = named_events(recording.events)
        recording = replace(recording, read=read, options=given, events=events)
        return recording if labels is None else with_labels(recording, Path(labels))
    except OSError as error:
        raise BciguiError(
            f"{error.filename or path} could not be read: {error.strerror or error}. "
            "Check that its drive is connected and that no other program holds it."
        ) from error


def _read_other(path: Path, options: ReadOptions) -> Recording:
    """MNE knows more formats than are worth listing."""
    try:
        return read_binary(path, options)
    except BciguiError as error:
        raise BciguiError(
            f"{path} is not a recording that bcigui can read. Choose a file that ends in "
            f"{', '.join(suffix for suffix in READERS if suffix != '.gz')}."
        ) from error
