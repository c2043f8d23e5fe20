"""Small versioned JSON files that bcigui writes for itself."""

import json
from pathlib import Path
from typing import Any

from bcigui.common.files import replacing

VERSION = 1


def read_json(path: Path) -> dict[str, Any]:
    """The file's content, or nothing if it is absent or damaged: each has a safe default."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Adds the version, makes the folder, and replaces any old file only once this one is whole."""
    with replacing(path, make_folder=True) as file:
        file.write(json.dumps({"version": VERSION} | content, indent=1).encode())
