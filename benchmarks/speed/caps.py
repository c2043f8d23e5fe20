"""Simulated subjects in large caps."""

from collections.abc import Sequence

from mne.channels import make_standard_montage

from bcigui.sources.simulated_subject import SimulatedSubject

CAP_64 = tuple(make_standard_montage("biosemi64").ch_names)


def subject(channels: Sequence[str] = CAP_64, session: int = 0) -> SimulatedSubject:
    return SimulatedSubject(session=session, rate=512, channels=channels)
