"""Simulated subjects in large caps."""

from collections.abc import Sequence

from mne.channels import make_standard_montage

from bcigui.sources.simulated_subject import SimulatedSubject

CAP_64 = tuple(make_standard_montage("biosemi64").ch_names)


def wide_cap(count: int) -> list[str]:
    """Those 64, and others of the 10-05 system from all over the head."""
    others = [n for n in make_standard_montage("spherical_1005").ch_names if n not in CAP_64]
    more = count - len(CAP_64)
    return [*CAP_64, *(others[n * len(others) // more] for n in range(more))]


def subject(channels: Sequence[str] = CAP_64, session: int = 0) -> SimulatedSubject:
    return SimulatedSubject(session=session, rate=512, channels=channels)
