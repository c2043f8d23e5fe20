"""A score is kept under a digest of all that it depends on, so a stale one is never found."""

import glob
import hashlib
import json
import re
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import bcigui
from bcigui.decoders.seam import DECODERS
from bcigui.recordings.readers import main_file
from bcigui.reports.page import versions
from bcigui.study.plan import Fit, Input

_SCORING_PACKAGES = ("common", "recordings", "features", "scoring", "decoders", "evaluation")
_NAMED_FILE = re.compile(rb"^(?:Data|Marker)File=(.+?)\s*$", re.MULTILINE)


class Keys:
    """Reads each file once. Folders are no part of a key, so a study can be moved."""

    def __init__(self) -> None:
        self._digest = cache(_digest)
        self._plugin = cache(plugin_version)
        self._files: dict[tuple[Path, Path | None], list[Path]] = {}

    def of(self, fit: Fit, test: Input) -> str:
        """The name under which this fit's scores on that file are kept."""
        inputs = [self._described(each) for each in (*fit.train, test)]
        facts = [fit.decoder.decoder, fit.decoder.options, inputs, software(), _source_digest()]
        facts.append(self._plugin(fit.decoder.decoder))
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]

    def contents(self, fit: Fit) -> dict[str, str]:
        """The digest of every file that the fit reads."""
        files = (file for each in (*fit.train, *fit.tests) for file in self._files_of(each))
        return {str(file): self._digest(file) for file in files}

    def _described(self, item: Input) -> list[Any]:
        files = [(file.name, self._digest(file)) for file in self._files_of(item)]
        return [files, asdict(item.mapping), item.reading]

    def _files_of(self, item: Input) -> list[Path]:
        if (item.path, item.labels) not in self._files:
            self._files[item.path, item.labels] = files_of(item)
        return self._files[item.path, item.labels]


@cache
def software() -> dict[str, str]:
    """The versions that can change a score."""
    return {k: v for k, v in versions().items() if k not in ("Python", "System", "matplotlib")}


def software_for(decoder: str) -> dict[str, str]:
    """The same, with the decoder's plug-in, if it has one."""
    plugin = plugin_version(decoder)
    return software() | ({"the plug-in": plugin} if plugin else {})


def plugin_version(decoder: str) -> str:
    """Its package, and a digest of its code, which is not imported. Empty for a built-in one."""
    if decoder in DECODERS.built_in:
        return ""
    files = []
    with suppress(ImportError, ValueError):  # its fit will say what is wrong
        if spec := find_spec(DECODERS.module_of(decoder).partition(".")[0]):
            folders = spec.submodule_search_locations or ()
            files = [file for folder in folders for file in sorted(Path(folder).rglob("*.py"))]
            files = files or [Path(spec.origin or "")]
    return f"{DECODERS.package_of(decoder)} ({_digest_of_all(files)[:12]})"


def files_of(item: Input) -> list[Path]:
    """The file, its labels, the files in which its format goes on, and its edits."""
    path = main_file(item.path)
    name, stem = glob.escape(path.name), glob.escape(path.stem)
    others = {".set": [f"{stem}.[fF][dD][tT]"], ".fif": [f"{stem}-[0-9].fif"]}
    patterns = [f"{name}.*.json", *others.get(path.suffix.lower(), [])]
    files = {item.path, path, *(file for each in patterns for file in path.parent.glob(each))}
    if path.suffix.lower() == ".vhdr":
        files |= {path.with_suffix(".eeg"), path.with_suffix(".vmrk"), *_named_in(path)}
    entities = glob.escape(path.stem.rpartition("_")[0])  # of a file in a BIDS folder
    files |= {
        file
        for kind in ("events", "channels")
        for file in path.parent.glob(f"{entities}_{kind}.tsv")
    }
    return [*sorted(files), *filter(None, [item.labels])]


def _named_in(header: Path) -> list[Path]:
    try:
        names = _NAMED_FILE.findall(header.read_bytes())
    except OSError:
        return []
    return [header.parent / n.decode(code, "replace") for n in names for code in ("utf8", "cp1252")]


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):  # the reader will say why
        return ""


@cache
def _source_digest() -> str:
    """Someone who is working on a decoder does not raise the version for each change."""
    root = Path(bcigui.__file__).parent
    files = sorted(file for name in _SCORING_PACKAGES for file in (root / name).rglob("*.py"))
    return _digest_of_all(files)


def _digest_of_all(files: list[Path]) -> str:
    return hashlib.sha256("".join(map(_digest, files)).encode()).hexdigest()
