"""Dataclasses that are stored as JSON plus arrays, without pickle.

A class's `kind` and the names of its fields are part of the model format. A field that is added
later needs a default, so that older files still load.
"""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

_CLASSES: dict[str, type["Storable"]] = {}
OPTIONAL = {"optional": True}
"""The metadata of a field that is not written while it is None, so other files stay as they are."""


class UnknownKind(LookupError):
    """No class that has been imported has the kind in `args[0]`."""


@dataclass(eq=False)
class Storable:
    """Settings or a fitted part. Running never changes one, so copies of a run share it."""

    kind: ClassVar[str]
    since: ClassVar[int] = 1
    """The first version of the model format that has this kind."""

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls.kind = kind
            _CLASSES[kind] = cls

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def to_plain(value: Any, arrays: list[NDArray[Any]]) -> Any:
    """The value in JSON's terms. Its arrays are appended to `arrays` and referred to by number."""
    if isinstance(value, Storable):
        content = {
            field.name: item
            for field in fields(value)
            if (item := getattr(value, field.name)) is not None or field.metadata != OPTIONAL
        }
        return {"kind": value.kind} | {key: to_plain(item, arrays) for key, item in content.items()}
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return {"kind": "array", "number": len(arrays) - 1}
    if isinstance(value, dict):
        return {"kind": "map", "items": {k: to_plain(item, arrays) for k, item in value.items()}}
    if isinstance(value, list | tuple):
        return [to_plain(item, arrays) for item in value]
    return value.item() if isinstance(value, np.generic) else value


def version_needed(value: Any) -> int:
    """The oldest version of the model format that can hold the value."""
    if not isinstance(value, Storable):
        return 1
    return max([value.since, *(version_needed(getattr(value, f.name)) for f in fields(value))])


def from_plain(plain: Any, array: Callable[[int], NDArray[Any]]) -> Any:
    """The reverse of `to_plain`. Raises UnknownKind, or KeyError for a missing field."""
    if isinstance(plain, list):
        return tuple(from_plain(item, array) for item in plain)
    if not isinstance(plain, dict):
        return plain
    if plain["kind"] == "array":
        return array(plain["number"])
    if plain["kind"] == "map":
        return {key: from_plain(item, array) for key, item in plain["items"].items()}
    if plain["kind"] not in _CLASSES:
        raise UnknownKind(plain["kind"])
    stored = object.__new__(_CLASSES[plain["kind"]])
    for field in fields(stored):
        if field.name in plain or field.default is MISSING:
            setattr(stored, field.name, from_plain(plain[field.name], array))
    return stored
