"""Versioned TOML files that people edit."""

import tomllib
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.text import read_text


def read_toml(path: Path, version: int) -> dict[str, Any]:
    """Refuses, in words, a file that is no TOML or does not state this version."""
    try:
        values = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise BciguiError(
            f"{path} is not a TOML file ({error}). Write decimals with a point, text in straight "
            '"quotes", and paths with / between folders.'
        ) from None
    if values.get("version") != version:
        raise BciguiError(
            f"{path} needs the line 'version = {version}' at its top. If it has a later one, "
            "update bcigui."
        )
    return values
