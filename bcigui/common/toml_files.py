"""Versioned TOML files that people edit."""

import re
import tomllib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from bcigui.common.errors import BciguiError
from bcigui.common.text import read_text

_Loaded = TypeVar("_Loaded")
_MOST_BYTES = 1 << 20
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|\'\'\'.*?(?:\'{3,5}|\Z)'
    r'|"(?:\\.|[^"\\\n])*"?|\'[^\'\n]*\'?|#[^\n]*',
    re.DOTALL,
)
_DEEP_KEY = re.compile(r"(?:\.[ \t]*+[\w-]++[ \t]*+){16}")
_PLACE = re.compile(r"\(at (.*)\)$")


def read_toml(path: Path, version: int, newest: int = 0) -> dict[str, Any]:
    """Refuses, in words, a file that is no TOML or states no version from this to `newest`."""
    if path.is_file() and path.stat().st_size > _MOST_BYTES:
        raise BciguiError(f"{path} has over 1 MB. Check that it is the file you meant.")
    text = read_text(path)
    # The parser's time and memory grow with the square of a key's parts.
    if _DEEP_KEY.search(_TEXT_OR_COMMENT.sub("x", text)):
        raise BciguiError(f"{path} has a key with many dots. Check that it is the file you meant.")
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = f" at {found[1]}" if (found := _PLACE.search(str(error))) else ""
        raise BciguiError(
            f"{path} cannot be read as TOML{place}. Give each key once, and write decimals with a "
            'point, text in straight "quotes", and paths with / between folders.'
        ) from None
    if values.get("version") not in range(version, max(version, newest) + 1):
        raise BciguiError(
            f"{path} needs the line 'version = {version}' at its top. If it has a later one, "
            "update bcigui."
        )
    return values


def load_all(
    folders: Iterable[Path], load: Callable[[Path], _Loaded]
) -> tuple[dict[Path, _Loaded], list[str]]:
    """Each folder's TOML files in order, and what is wrong with those that do not load."""
    loaded, problems = {}, []
    for folder in folders:
        for path in sorted(folder.glob("*.[tT][oO][mM][lL]")):
            try:
                loaded[path] = load(path)
            except (BciguiError, OSError) as error:
                problems.append(str(error))
    return loaded, problems
