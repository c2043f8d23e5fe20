"""What pydantic finds wrong with a file, in words for the person who wrote it."""

from typing import Any

from pydantic import ValidationError

from bcigui.common.text import quoted

_WANTED = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a number",
    "bool": "true or false",
    "string": "text in quotes",
    "tuple": "a list in [ ]",
    "list": "a list in [ ]",
    "dict": "a table in { }",
    "model": "a table in { }, or a name in quotes",
}
_LIMITS = {
    "greater_than_equal": "{ge:g} or more",
    "less_than_equal": "at most {le:g}",
    "literal_error": "{expected}",
    "string_too_short": "a name that is not empty",
    "string_too_long": "at most {max_length} letters",
    "too_short": "a list of {min_length} or more",
    "too_long": "a list of at most {max_length}",
}


def cause_of(error: ValidationError, unknown_key: str = "no such key") -> str:
    """The place and the fault. A misspelt key comes first, as it explains a missing one."""
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place = " ".join(f"{at + 1}" if isinstance(at, int) else f"'{at}'" for at in first["loc"])
    cause = unknown_key if first["type"] == "extra_forbidden" else _fault(first)
    return f"{place}: {cause}" if place else cause


def _fault(found: Any) -> str:
    kind, limits = found["type"], found.get("ctx", {})
    if kind == "missing":
        return "it is missing"
    if kind == "value_error":  # one of our own
        return str(limits["error"])
    wanted = _LIMITS[kind].format(**limits) if kind in _LIMITS else _WANTED.get(kind.split("_")[0])
    given = quoted(found["input"])
    return f"write {wanted}, not {given}" if wanted else f"{given} does not fit here"
