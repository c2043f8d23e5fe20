"""JSON files that people edit. What is wrong with one is said in words, and it is left alone."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from bcigui.common.errors import BciguiError
from bcigui.common.text import quoted, read_text

_MOST_BYTES = 4 << 20
_KINDS = {
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    list: "a list in [ ]",
    dict: "a table in { }",
}
_Value = TypeVar("_Value")


class EditedJson:
    """A file's `content`, empty if there is none. `way_out` ends each message about it."""

    def __init__(self, path: Path, version: int, way_out: str) -> None:
        self._path, self._way_out = path, way_out
        self.content: dict[str, Any] = self.checked(self._parsed(), dict, "its content")
        if self.get(self.content, "version", int, default=version) > version:
            raise BciguiError(f"{path} was written by a newer bcigui. Update bcigui.")

    def get(
        self,
        table: dict[str, Any],
        key: str,
        kind: type[_Value],
        owner: str = "",
        default: _Value | None = None,
    ) -> _Value:
        """`owner` names the table, unless that is the whole file."""
        what = f"'{key}' of {owner}" if owner else f"'{key}'"
        if key not in table and default is None:
            raise self.fault(f"{what} is missing")
        return self.checked(table.get(key, default), kind, what)

    def checked(self, value: Any, kind: type[_Value], what: str) -> _Value:
        """A number may stand in quotes."""
        if kind in (int, float) and not isinstance(value, bool):
            with suppress(TypeError, ValueError, OverflowError):
                number: Any = float(value)
                if math.isfinite(number) and (kind is float or number.is_integer()):
                    return number if kind is float else round(number)
        elif type(value) is kind:
            return value
        raise self.fault(f"{what} must be {_KINDS[kind]}, not {quoted(value)}")

    def fault(self, cause: str) -> BciguiError:
        return BciguiError(f"{self._path} is damaged: {cause}. {self._way_out}")

    def _parsed(self) -> Any:
        try:
            if not (size := self._path.stat().st_size if self._path.is_file() else 0):
                return {}
            if size > _MOST_BYTES:
                raise self.fault(f"it has more than {_MOST_BYTES >> 20} MB")
            text = read_text(self._path).strip(" \t") or "{}"
            return json.loads(text, object_pairs_hook=self._table)
        except json.JSONDecodeError as error:
            raise self.fault(
                f"it cannot be read from line {error.lineno}, column {error.colno}. Look there "
                'for a comma or bracket too many or too few, a decimal comma, or "quotes" that '
                "are missing or not straight"
            ) from None
        except (ValueError, RecursionError):
            raise self.fault("a number is too long, or its brackets go too deep") from None
        except OSError as error:
            raise BciguiError(
                f"{self._path} could not be read: {error.strerror}. Check that its drive is "
                "connected and that no other program holds it."
            ) from error

    def _table(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """JSON would keep only the last of two entries with one key."""
        table = {}
        for key, value in pairs:
            if key in table:
                raise self.fault(f"{quoted(key)} is there twice")
            table[key] = value
        return table
