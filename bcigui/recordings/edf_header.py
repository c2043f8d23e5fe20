"""Compares the size of an EDF or BDF file with its header, which MNE does only loosely."""

from pathlib import Path

from bcigui.common.errors import BciguiError

_FIXED_BYTES = 256
_BYTES_BEFORE_SAMPLE_COUNTS = 216


def check_edf_size(path: Path) -> list[str]:
    """Warnings for a file that is cut short. Raises if its samples cannot be trusted."""
    size = path.stat().st_size
    try:
        with path.open("rb") as file:
            fixed = file.read(_FIXED_BYTES)
            records, channels = _number(fixed[236:244]), _number(fixed[252:256])
            file.seek(_FIXED_BYTES + _BYTES_BEFORE_SAMPLE_COUNTS * channels)
            samples = sum(_number(file.read(8)) for _ in range(channels))
        record_bytes = samples * (3 if fixed[0] == 0xFF else 2)
        held, spare = divmod(size - _FIXED_BYTES * (channels + 1), record_bytes)
    except (ValueError, ZeroDivisionError, OSError):
        raise BciguiError(
            f"{path} has no whole {path.suffix[1:].upper()} header: it is cut short, damaged or "
            "of another format. Copy it again from its source."
        ) from None
    if held < 1 or (records > 0 and held >= records and spare):
        raise BciguiError(
            f"The size of {path} does not fit its header: it has {size:,} bytes, not "
            f"{_FIXED_BYTES * (channels + 1) + max(records, 1) * record_bytes:,}. It was cut or "
            "changed, for example by a transfer as text. Copy it again from its source."
        )
    if held < records:
        return [f"The file is cut short: it holds {held} of the {records} records in its header."]
    return []


def _number(field: bytes) -> int:
    return int(field.split(b"\0")[0])
