"""How large a recording may be. A header that claims more is damaged, or not EEG."""

from pathlib import Path

from bcigui.common.errors import BciguiError

MOST_CHANNELS = 1024
MOST_HERTZ = 50_000
MOST_HOURS = 100
MOST_EVENTS = 1_000_000
MOST_PACKING = 1100
"""Deflate cannot pack tighter, so a file that claims more for its size is damaged."""


def check_limits(path: Path, channels: int, rate: float, samples: int) -> None:
    """To be called on a header's claims, before anything of that size is allocated."""
    if not 0 < channels <= MOST_CHANNELS:
        claim, limit = f"{channels:,} channels", f"1 to {MOST_CHANNELS:,}"
    elif not 0 < rate <= MOST_HERTZ:
        claim, limit = f"a rate of {rate:g} Hz", f"up to {MOST_HERTZ:,} Hz"
    elif not 0 <= samples <= MOST_HOURS * 3600 * rate:
        claim, limit = f"{samples / rate / 3600:,.0f} hours", f"up to {MOST_HOURS}"
    else:
        return
    raise BciguiError(
        f"{path} claims {claim}, and bcigui takes {limit}. If that is true, split or resample "
        "it; otherwise it is damaged, so copy it again from its source."
    )
