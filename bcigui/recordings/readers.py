"""Opens a recording with the reader that its name calls for."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.files import require_file
from bcigui.recordings.data_set_v import read_pattern_table, with_labels
from bcigui.recordings.mne_files import read_with_mne
from bcigui.recordings.options import ReadOptions
from bcigui.recordings.recording import Recording
from bcigui.recordings.xdf_reader import read_xdf

_MNE_SUFFIXES = (".edf", ".bdf", ".gdf", ".vhdr", ".set", ".fif", ".gz", ".cnt", ".nxe")
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
READERS: dict[str, Callable[[Path, ReadOptions], Recording]] = {
    ".xdf": read_xdf,
    **dict.fromkeys(_MNE_SUFFIXES, read_with_mne),
    **dict.fromkeys((".csv", ".asc", ".txt", ".tsv"), read_pattern_table),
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
        recording = READERS.get(path.suffix.lower(), _read_other)(path, given)
        recording = replace(recording, options=given)
        return recording if labels is None else with_labels(recording, Path(labels))
    except OSError as error:
        raise BciguiError(
            f"{error.filename or path} could not be read: {error.strerror or error}. "
            "Check that its drive is connected and that no other program holds it."
        ) from error


def main_file(path: Path) -> Path:
    """Of a recording in several files, the one that names the others."""
    header = path.with_suffix(_HEADERS.get(path.suffix.lower(), path.suffix)) if path.name else path
    return header if header.is_file() else path


def _read_other(path: Path, options: ReadOptions) -> Recording:
    """MNE knows more formats than are worth listing."""
    try:
        return read_with_mne(path, options)
    except BciguiError as error:
        raise BciguiError(
            f"{path} is not a recording that bcigui can read. Choose a file that ends in "
            f"{', '.join(suffix for suffix in READERS if suffix != '.gz')}."
        ) from error
