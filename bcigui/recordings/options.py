"""What the user can say of a file that does not say it itself, and what there is to choose."""

from dataclasses import dataclass, fields
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.recordings.limits import MOST_HERTZ

UNITS = {"µV": 1.0, "mV": 1e3, "V": 1e6, "nV": 1e-3}
"""What each is worth in microvolts."""
NO_COLUMN = "none"


@dataclass(frozen=True)
class ReadOptions:
    """None leaves it to the file. Each is also an option of the commands, such as --event-column.

    A column is given by its name, or by its number from 1. A stream is given by its name.
    """

    rate: float | None = None
    unit: str | None = None
    """Of the numbers in the file: a key of UNITS."""
    columns: tuple[str, ...] | None = None
    """The columns or channels that are EEG."""
    names: tuple[str, ...] | None = None
    """New names for those, in order."""
    event_column: str | None = None
    """Or NO_COLUMN."""
    eeg_stream: str | None = None
    marker_streams: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        for name in ("columns", "names", "marker_streams"):
            if (value := getattr(self, name)) is not None:
                values = [value] if isinstance(value, str) else value
                object.__setattr__(self, name, tuple(map(str, values)))
        if self.unit in ("uV", "uv", "μV"):
            object.__setattr__(self, "unit", "µV")
        if self.unit is not None and self.unit not in UNITS:
            raise BciguiError(f"'{self.unit}' is no unit. Give uV, mV, V or nV.")
        if self.rate is not None and not 0 < self.rate <= MOST_HERTZ:
            raise BciguiError(f"The rate is {self.rate:g} Hz. Give one up to {MOST_HERTZ:,} Hz.")

    def given(self) -> dict[str, Any]:
        """Those that are not None, as keywords for `read_recording`."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Choices:
    """How a file was read, and how else it could be: all that the import dialog shows."""

    used: ReadOptions
    """Filled in for each option that applies to this file, as far as it is known."""
    unsure: tuple[str, ...] = ()
    """The options that the file left open and the user has not given. The window asks for them."""
    columns: tuple[str, ...] = ()
    """Every column or channel, under distinct names that `ReadOptions` accepts."""
    preview: tuple[tuple[str, ...], ...] = ()
    """Of a text table: its first rows, one cell a column."""
    eeg_streams: tuple[str, ...] = ()
    marker_streams: tuple[str, ...] = ()


class NeedsOptions(BciguiError):
    """The file cannot be read until the user says more. The message names the option."""

    def __init__(self, message: str, choices: Choices | None = None) -> None:
        super().__init__(message)
        self.choices = choices or Choices(NO_OPTIONS)
