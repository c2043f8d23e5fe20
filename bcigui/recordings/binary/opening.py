"""Finds the format of a binary file, and its header if that is a file of its own."""

from collections.abc import Callable
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.recordings.binary.assembling import assemble
from bcigui.recordings.binary.bci2000 import is_bci2000, open_bci2000
from bcigui.recordings.binary.brainvision import header_of, open_brainvision
from bcigui.recordings.binary.companions import beside
from bcigui.recordings.binary.edf import open_edf
from bcigui.recordings.binary.eeglab import open_eeglab
from bcigui.recordings.binary.gdf import open_gdf
from bcigui.recordings.binary.mne_files import open_fif, open_with_mne
from bcigui.recordings.binary.opened_file import OpenedFile
from bcigui.recordings.options import NO_OPTIONS, ReadOptions
from bcigui.recordings.recording import Recording

_PARTS = (".dat", ".eeg", ".vmrk", ".fdt")


def main_file(path: Path) -> Path:
    """Of a recording in several files, the one that names the others."""
    suffix = path.suffix.lower()
    try:
        if suffix not in _PARTS or is_bci2000(path):
            return path
        eeglab = beside(path, f"{path.stem}.set") if suffix in (".fdt", ".dat") else None
        return eeglab or (None if suffix == ".fdt" else header_of(path)) or path
    except (OSError, BciguiError):  # reading it will name the fault
        return path


def _open_part(path: Path) -> OpenedFile:
    """One that has no header beside it. Several formats end in .dat and .eeg."""
    if is_bci2000(path):
        return open_bci2000(path)
    name = path.stem + (".set" if path.suffix.lower() == ".fdt" else ".vhdr")
    try:
        return open_with_mne(path)
    except BciguiError as error:
        raise BciguiError(
            f"{path} is no recording by itself, and no header such as {name} is beside it. "
            "Keep the files of a recording together."
        ) from error


def _open_edf_or_gdf(path: Path) -> OpenedFile:
    """Converters do not always give the ending that fits the content."""
    with path.open("rb") as file:
        start = file.read(8)
    is_edf = start in (b"0       ", b"\xffBIOSEMI")
    is_gdf = start.startswith(b"GDF") or (path.suffix.lower() == ".gdf" and not is_edf)
    return open_gdf(path) if is_gdf else open_edf(path)


_OPENERS: dict[str, Callable[[Path], OpenedFile]] = {
    **dict.fromkeys((".edf", ".bdf", ".gdf"), _open_edf_or_gdf),
    ".vhdr": open_brainvision,
    ".set": open_eeglab,
    **dict.fromkeys((".fif", ".gz"), open_fif),
    **dict.fromkeys(_PARTS, _open_part),
    **dict.fromkeys((".cnt", ".nxe"), open_with_mne),
}
BINARY_SUFFIXES = tuple(_OPENERS)


def read_binary(path: Path, options: ReadOptions = NO_OPTIONS) -> Recording:
    """Chooses the format by the ending, and leaves an unknown one to MNE."""
    return assemble(_OPENERS.get(path.suffix.lower(), open_with_mne)(path), options)
