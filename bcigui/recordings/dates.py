"""When a recording began, by the clock on its laboratory's wall. A bad date is no date."""

from contextlib import suppress
from datetime import datetime, timedelta

_YEARS = range(1985, 2100)
_BLANKED = ((1985, 1, 1), (2000, 1, 1))  # what EDF+ and MNE write for a date that is withheld
_DAYS_BEFORE_YEAR_ONE = 367


def believable(moment: datetime | None) -> datetime | None:
    """Without its time zone, so that the day stays the one that the file names."""
    if moment is None or moment.year not in _YEARS or moment.timetuple()[:3] in _BLANKED:
        return None
    return moment.replace(tzinfo=None, microsecond=0)


def from_text(text: str, layout: str = "") -> datetime | None:
    """`layout` is strptime's. ISO 8601 needs none."""
    with suppress(ValueError):
        text = text.strip()
        return believable(
            datetime.strptime(text, layout) if layout else datetime.fromisoformat(text)
        )
    return None


def from_day_number(days: float) -> datetime | None:
    """Counted from the year 0, as in GDF 2 and MATLAB."""
    with suppress(OverflowError, ValueError):
        return believable(datetime.min + timedelta(days - _DAYS_BEFORE_YEAR_ONE, 0.5))
    return None


def from_unix_time(stamp: float) -> datetime | None:
    """Seconds or milliseconds. They name no time zone, so this computer's is taken."""
    seconds = (each for each in (stamp, stamp / 1e3) if 1e9 < each < 4e9)
    return believable(next(map(datetime.fromtimestamp, seconds), None))
