"""The one way in, for the command and the window."""

from dataclasses import dataclass
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.progress import Progress, silent
from bcigui.export.bids import write_bids
from bcigui.export.bids_names import BidsNames
from bcigui.export.contents import contents_of
from bcigui.export.edf import is_exported_edf, write_edf
from bcigui.export.fif import is_exported_fif, write_fif
from bcigui.recordings.recording import Recording

_FILE_KINDS = {"edf": (write_edf, is_exported_edf), "fif": (write_fif, is_exported_fif)}


@dataclass(frozen=True)
class Exported:
    """Where an export went, and what it could not keep as it was."""

    path: Path
    """The file that holds the signal. In a BIDS folder, the run's header."""
    warnings: tuple[str, ...]
    """All that the format made different, for the user to read."""


def export_recording(
    recording: Recording,
    path: Path,
    *,
    bids: BidsNames | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Exported:
    """Write a .edf or .fif file, or add the run to a BIDS folder, as `path` calls for.

    `overwrite` allows replacing an earlier export, and never any other recording. A failure or
    a cancellation leaves what was there.
    """
    if recording.signal.is_table:
        raise BciguiError(
            f"{recording.name} is a table of spectral patterns, but EDF, FIF and BIDS hold raw "
            "EEG. Export the raw recording that it was made from."
        )
    if recording.sample_count == 0:
        raise BciguiError(f"{recording.name} holds no samples. Choose another recording.")
    kind, contents = _kind_of(path), contents_of(recording)
    if not path.absolute().parent.is_dir():
        raise BciguiError(f"{path} cannot be written. Choose a place in a folder that exists.")
    if kind == "bids":
        names = (bids or BidsNames()).completed(recording.path)
        path = write_bids(contents, path, names, overwrite, progress)
    elif bids not in (None, BidsNames()):
        raise BciguiError(
            f"A subject, session, task or run is for BIDS, but {path} is one file. Leave them "
            "out, or name a folder."
        )
    else:
        _check_target(recording, path, kind, overwrite)
        _FILE_KINDS[kind][0](contents, path, progress)
    return Exported(path, tuple(contents.warnings))


def _kind_of(path: Path) -> str:
    name = path.name.lower()
    if path.is_dir() or (not path.suffix and name != "-"):
        return "bids"
    if name.endswith(".edf"):
        return "edf"
    if name.endswith(".fif") or path.name.endswith(".fif.gz"):
        return "fif"
    raise BciguiError(
        f"{path} names no format that bcigui exports. End the name in .edf or .fif, or give a "
        "folder's name, without a dot, for BIDS."
    )


def _check_target(recording: Recording, path: Path, kind: str, overwrite: bool) -> None:
    """Refuses to replace a file, except an empty one or, with `overwrite`, an earlier export."""
    if not path.exists():
        return
    if recording.path.exists() and path.samefile(recording.path):
        raise BciguiError(f"{path} is the recording that is being exported. Choose another name.")
    if path.is_file() and path.stat().st_size == 0:
        return
    if not path.is_file() or not _FILE_KINDS[kind][1](path):
        raise BciguiError(
            f"{path} is not one of bcigui's exports, and would be lost. Choose another name."
        )
    if not overwrite:
        raise BciguiError(f"{path} exists. Choose another name, or replace it with --overwrite.")
