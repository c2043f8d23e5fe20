"""The state of a stream, which `copy.deepcopy` saves for a seek."""

from copy import copy, deepcopy
from typing import Any, ClassVar, Self


class RunState:
    """A copy continues to the last bit as the original would, and holds no more than that needs.

    State belongs in attributes: a closure or an iterator would be shared with the copy.
    """

    constants: ClassVar[tuple[str, ...]] = ()
    """The attributes that are never written into, and that copies therefore share."""

    def still_needed(self) -> dict[str, Any]:
        """What a copy gets in place of the attributes that hold more than the future needs."""
        return {}

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = copy(self)
        for name, value in (vars(self) | self.still_needed()).items():
            setattr(twin, name, value if name in self.constants else deepcopy(value, memo))
        return twin
