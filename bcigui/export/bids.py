"""A BIDS folder, through mne-bids. A folder that exists gains the run and loses nothing."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.files import rename, replacing
from bcigui.common.json_files import read_json
from bcigui.common.progress import Progress, portion
from bcigui.common.text import listed, read_text
from bcigui.export.bids_names import BidsNames
from bcigui.export.contents import Contents
from bcigui.export.staging import staging
from bcigui.recordings.recording import EXPORT_MARK

_DESCRIPTION = "dataset_description.json"
_MARK_KEY = "ConversionSoftware"


def write_bids(
    contents: Contents, root: Path, names: BidsNames, overwrite: bool, progress: Progress
) -> Path:
    """The path of the run's header. Its samples are BrainVision's floats, at any rate."""
    mne_bids, recording = _library(), contents.recording
    place = mne_bids.BIDSPath(
        subject=names.subject,
        session=names.session or None,
        task=names.task,
        run=f"{names.run:02d}",
        datatype="eeg",
        root=root,
    )
    prefix = f"{place.basename}_"
    _check_root(root)
    _check_run(place.directory, prefix, recording.path, overwrite)

    rate = recording.signal.rate
    contents.fit_channels(lambda name: name.replace(",", " "))  # BrainVision's separator
    contents.fit_annotations(lambda name: "n_a" if name == "n/a" else name)  # BIDS's blank
    if commas := sorted({e.name for e in contents.annotations if re.search(r"\d,\d", e.name)}):
        contents.warnings.append(
            f"The events table has {listed(commas, 3)} as named, but mne-bids may read a comma "
            "between digits as a point. EDF and FIF keep such names."
        )
    last = (recording.sample_count - 1) / rate  # each event of BIDS names a sample
    contents.annotations = [replace(e, onset=min(e.onset, last)) for e in contents.annotations]
    raw = contents.as_raw(rate, portion(progress, 0.0, 0.6))
    progress(0.6, f"Writing {place.basename}")
    with staging(root) as folder:
        staged = place.copy().update(root=folder)
        try:
            mne_bids.write_raw_bids(
                raw, staged, format="BrainVision", allow_preload=True, verbose="error"
            )
        except ValueError as error:
            raise BciguiError(
                f"{recording.name} does not fit BIDS ({str(error).rstrip('.')}). Export it as FIF."
            ) from error
        _amend(staged.directory / f"{prefix}eeg.json", {_MARK_KEY: contents.description})
        _amend(folder / _DESCRIPTION, {"Name": root.resolve().name})
        progress(1.0, f"Writing {place.basename}")
        _move_in(folder, root, staged.directory, prefix)
    return Path(place.directory) / f"{prefix}eeg.vhdr"


def _library() -> Any:
    try:
        import mne_bids
        import pybv  # noqa: F401
    except ImportError:
        raise BciguiError(
            "Writing BIDS needs mne-bids and pybv, which are not installed. Install them with "
            "'pip install mne-bids pybv' (bcigui's extra 'bids'), or export as EDF or FIF."
        ) from None
    return mne_bids


def _check_root(root: Path) -> None:
    if root.exists() and not root.is_dir():
        raise BciguiError(f"{root} is a file, but BIDS is a folder. Choose another name.")
    if root.is_dir() and not (root / _DESCRIPTION).is_file() and any(root.glob("[!.]*")):
        raise BciguiError(
            f"{root} holds other files and is no BIDS folder. Name a new or empty folder for "
            "BIDS, or a file that ends in .edf or .fif."
        )


def _check_run(folder: Path, prefix: str, source: Path, overwrite: bool) -> None:
    """Refuses to replace a run, unless it is an earlier export and `overwrite` allows it."""
    old = list(folder.glob(f"{prefix}*"))
    if not old:
        return
    run, others = folder / prefix.rstrip("_"), "Give another subject, session, task or run"
    if source.exists() and any(source.samefile(each) for each in old):
        raise BciguiError(f"{run} is the recording that is being exported. {others}.")
    if not str(read_json(folder / f"{prefix}eeg.json").get(_MARK_KEY)).startswith(EXPORT_MARK):
        raise BciguiError(f"{run} is another program's recording, which would be lost. {others}.")
    if not overwrite:
        raise BciguiError(f"{run} exists. {others}, or replace it with --overwrite.")


def _amend(path: Path, entries: dict[str, str]) -> None:
    path.write_text(json.dumps(read_json(path) | entries, indent=4) + "\n", encoding="utf-8")


def _move_in(folder: Path, root: Path, run_folder: Path, prefix: str) -> None:
    """mne-bids itself would blank what people have entered on a participant, or else refuse."""
    files = [file for file in folder.rglob("*") if file.is_file() and file.suffix != ".lock"]
    moves = {file: root / file.relative_to(folder) for file in files}
    for file, target in list(moves.items()):
        if file.parent == run_folder:
            continue
        if file.suffix == ".tsv" and target.exists():
            _merge_rows(file, target)
        elif target.exists() or (file.name == "README" and any(root.glob("README.*"))):
            del moves[file]
    for file, target in moves.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        rename(file, target)
    for stale in (root / run_folder.relative_to(folder)).glob(f"{prefix}events.*"):
        if stale not in moves.values():
            stale.unlink()


def _merge_rows(new: Path, old: Path) -> None:
    """Make `new` the old table, with its own row added if the old one has none of that name."""
    (columns, values), lines = (
        [line.split("\t") for line in read_text(table).split("\n") if line] for table in (new, old)
    )
    row, key = dict(zip(columns, values, strict=True)), columns[0]
    if not lines or key not in lines[0]:
        raise BciguiError(f"{old} has no column {key}, as BIDS asks. Add it, with tabs between.")
    place = lines[0].index(key)
    if all(line[place : place + 1] != [row[key]] for line in lines):
        lines.append([row.get(column, "n/a") for column in lines[0]])
    with replacing(new) as file:
        file.write("".join("\t".join(line) + "\n" for line in lines).encode())
