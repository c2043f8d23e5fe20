"""Files that belong to a recording and lie beside it."""

import os
from pathlib import Path, PureWindowsPath

from bcigui.common.errors import BciguiError


def beside(path: Path, *names: str) -> Path | None:
    """The first of these files in the folder of `path`, in any letter case."""
    others = {other.name.casefold(): other for other in sorted(path.parent.iterdir())}
    for name in names:
        for found in (path.parent / name, others.get(name.casefold())):
            if name and found and os.path.isfile(found):  # noqa: PTH113, as a name may be absurd
                return found
    return None


def companion(header: Path, stated: str, suffix: str, warnings: list[str]) -> Path | None:
    """The file that a header names. People rename a set of files, but not the names inside."""
    name = PureWindowsPath(stated.replace("$b", header.stem))
    found = beside(header, header.stem + (name.suffix or suffix), name.name, header.stem + suffix)
    if found and name.name and found.name.casefold() != name.name.casefold():
        warnings.append(f"{header.name} names {name.name}, but {found.name} beside it is read.")
    return found


def missing_samples(header: Path, name: str) -> BciguiError:
    return BciguiError(
        f"{header} keeps its samples in a second file, {name}, which is missing. "
        "Keep them together."
    )
