"""FIF, MNE's own format. It keeps every value."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.common.files import rename
from bcigui.common.progress import Progress, portion
from bcigui.export.contents import Contents, as_ascii
from bcigui.export.staging import staging
from bcigui.recordings.recording import EXPORT_MARK

_BEYOND_LATIN_1 = re.compile(r"[^\x00-\xff]|&(?=#)")


def write_fif(contents: Contents, path: Path, progress: Progress) -> None:
    """Holds the whole signal in memory, as MNE saves from there."""
    rate = float(np.float32(contents.recording.signal.rate))
    contents.fit_channels(as_ascii)
    contents.fit_annotations(lambda name: name.replace("{COLON}", ":"))  # MNE's own escape
    contents.fit_rate(rate)
    _escape_names(contents)
    if any(abs(float(np.float32(e.onset)) - e.onset) * rate >= 0.5 for e in contents.annotations):
        contents.warnings.append(
            "FIF holds times to seven digits, which moves late events of so long a recording by a "
            "sample or more. EDF and BIDS keep them in place."
        )
    raw = contents.as_raw(rate, portion(progress, 0.0, 0.7))
    progress(0.7, f"Writing {path.name}")
    with staging(path) as folder:
        # Beyond 2 GB MNE goes on in numbered files, which the first one names.
        first = folder / (path.stem + path.suffix.lower())
        raw.save(first, fmt="double", verbose="error")
        others = [part for part in folder.iterdir() if part != first]
        for target in (path.with_name(part.name) for part in others):
            if target.exists() and not is_exported_fif(target):
                raise BciguiError(f"The export would go on in {target}. Choose another name.")
        progress(1.0, f"Writing {path.name}")
        for part in others:
            rename(part, path.with_name(part.name))
        rename(first, path)


def is_exported_fif(path: Path) -> bool:
    import mne

    try:
        return str(mne.io.read_info(path, verbose="error")["description"]).startswith(EXPORT_MARK)
    except Exception:  # MNE raises anything on a file of another kind
        return False


def _escape_names(contents: Contents) -> None:
    """FIF's text is Latin-1. MNE reads other letters back only from references of six digits."""
    if any(_BEYOND_LATIN_1.search(each.name) for each in contents.annotations):
        contents.annotations = [
            replace(each, name=re.sub(r"[^\x00-\xff]|&", _reference, each.name))
            for each in contents.annotations
        ]


def _reference(letter: re.Match[str]) -> str:
    return f"&#{ord(letter[0]):06d};"
