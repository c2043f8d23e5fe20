"""Channel names as files spell them, what kind of channel they name, and where electrodes sit."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from bcigui.common.arrays import Floats

EEG = "EEG"
TRIGGER = "Trigger"
OTHER = "Other"
# Each must match a whole word, so that Temporal, Magna and Stimpy stay EEG.
_KIND_WORDS = {
    "EOG": r"[hvlrb]?eog[a-z]{0,2}|eog(left|right|central|up|down)|[lr]oc|eyes?",
    "EMG": r"[lr]?emg[a-z]*|chin",
    "ECG": r"e[ck]g[a-z]{0,3}",
    TRIGGER: r"sti|stim(ulus|ulations?)?|trg|trig(gers?)?|status|mark(ers?)?|mrk|events?|ttl",
    OTHER: r"misc|other|aux(iliary)?|analog|digital|(acc(el(erometer|eration)?)?|gyro?(scope)?"
    r"|mag(netometer)?|quat(ernion)?)[xyzw]?|imu|mot(ion)?|count(er)?|cnt|samples?|index|packets?"
    r"|package|seq(uence)?|batt(ery)?|valid(ation)?|time(stamps?)?|temp(erature)?|gsr|eda|ppg"
    r"|pleth?|pulse|hr|spo|sao|resp(iration|iratory)?|airflow|snore|photic|audio|erg|cq|quality"
    r"|interpolated|impedances?|annotations?|meg|grad|chpi|ias|syst|exci|bio|nirs|hbo|hbr"
    r"|eyegaze|gaze|pupil",
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_DECORATION = re.compile(r"^eeg[\s_:-]+|[\s_-]+(ref|le|ar|avg|car|a1|a2|m1|m2)$")
_FRONTAL_POLE = re.compile(r"(fp|afp?)(z|\d+h?)|nz")


def channel_key(name: str) -> str:
    """What two spellings of one electrode share: `Fc5.`, `EEG FC5-REF` and `fc5` match."""
    key = _DECORATION.sub("", name.strip().lower().rstrip(". "))
    return _OLD_NAMES.get(key, key)


def channel_kind(label: str, stated: str = "") -> str:
    """EEG, EOG, EMG, ECG, Trigger or Other, from a channel's label and the type its file states.

    Many programs call every channel EEG, so the label counts first.
    """
    for text in (label, stated):
        # Both `EOGleft` and `AccelX` are common, so words are cut with and without their case.
        words = [*re.findall("[a-z]+", text.lower()), *map(str.lower, _WORD.findall(text))]
        for kind, pattern in _KIND_WORDS.items():
            if any(re.fullmatch(pattern, word) for word in words):
                return kind
    return EEG


def standard_name(name: str) -> str:
    """The 10-05 spelling of a channel, or its own name if it has none."""
    entry = _montage().get(channel_key(name))
    return entry[0] if entry else name.strip()


def standard_names(names: Sequence[str]) -> tuple[str, ...]:
    """Standard spellings, except where two channels would end up with the same one."""
    tidy = [standard_name(name) for name in names]
    return tuple(new if tidy.count(new) == 1 else old for old, new in zip(names, tidy, strict=True))


def position(name: str) -> Floats | None:
    """The electrode on a unit sphere (x right, y front, z up), or None if it has no position."""
    entry = _montage().get(channel_key(name))
    return entry[1] if entry else None


def is_frontal_pole(name: str) -> bool:
    """Whether the electrode sits just above the eyes, where it mostly records them."""
    return _FRONTAL_POLE.fullmatch(channel_key(name)) is not None


def find_channels(wanted: Sequence[str], available: Sequence[str]) -> list[int | None]:
    """The column of each wanted channel: by exact name, or else by any spelling of it."""
    exact = {name: column for column, name in enumerate(available)}
    by_key = {channel_key(name): column for name, column in reversed(exact.items())}
    return [exact.get(name, by_key.get(channel_key(name))) for name in wanted]


@cache
def _montage() -> dict[str, tuple[str, Floats]]:
    from mne.channels import make_standard_montage

    places = make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    return {name.lower(): (name, xyz / np.linalg.norm(xyz)) for name, xyz in places.items()}
