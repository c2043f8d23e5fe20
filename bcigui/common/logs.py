"""Tracebacks go to a log file; the user gets a sentence."""

import traceback
from datetime import datetime
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.folders import log_folder

_MOST_BYTES = 2**20


def log_path() -> Path:
    return log_folder() / "bcigui.log"


def explain(error: BaseException) -> str:
    """The message for any error. One that was not foreseen is also logged."""
    if isinstance(error, BciguiError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use fewer or shorter recordings, or fewer channels."
    message = f"Something unexpected went wrong ({type(error).__name__}: {error})."
    path = log_error(error)
    return f"{message} Please report it, with the log in {path}." if path else message


def log_error(error: BaseException) -> Path | None:
    """Where its traceback was written, if it could be."""
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _MOST_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"\n{datetime.now():%Y-%m-%d %H:%M:%S}\n")
            traceback.print_exception(error, file=log)
    except OSError:
        return None
    return path
