"""Names for event codes: plain numbers, and those of BioSig (GDF, Graz) and OpenViBE."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from bcigui.recordings.recording import Event

# Each code has our name, and OpenViBE's without its prefix.
_IMAGERY = {
    769: ("left", "Left"),
    770: ("right", "Right"),
    771: ("feet", "Foot"),
    772: ("tongue", "Tongue"),
    774: ("down", "Down"),
    780: ("up", "Up"),
    **{768 + n: (f"class {n}", f"class{n}") for n in (5, 7, 8, 9, 10, 11)},
}
_OTHER_CUES = {
    32777: ("rest", "RestStart"),
    33285: ("target", "Target"),
    33286: ("non-target", "NonTarget"),
    **{33024 + n: (f"label {n}", f"Label_{n:02X}") for n in range(1, 32)},
}
_PROCEDURE = {
    276: ("idling with eyes open", ""),
    277: ("idling with eyes closed", ""),
    768: ("start of trial", "Start_Of_Trial"),
    781: ("feedback", "Feedback_Continuous"),
    782: ("discrete feedback", "Feedback_Discrete"),
    783: ("undisclosed cue", "Cue_Unknown_Undefined"),
    785: ("beep", "Beep"),
    786: ("cross", "Cross_On_Screen"),
    800: ("end of trial", "End_Of_Trial"),
    897: ("correct", "Correct"),
    898: ("incorrect", "Incorrect"),
    1010: ("end of session", "End_Of_Session"),
    1023: ("rejected trial", "Rejection"),
    1072: ("eye movements", ""),
    1077: ("horizontal eye movement", ""),
    1078: ("vertical eye movement", ""),
    1079: ("eye rotation", ""),
    1081: ("eye blinks", ""),
    32766: ("start of run", ""),
    32769: ("experiment start", "ExperimentStart"),
    32770: ("experiment stop", "ExperimentStop"),
    32771: ("segment start", "SegmentStart"),
    32772: ("segment stop", "SegmentStop"),
    32773: ("trial start", "TrialStart"),
    32774: ("trial stop", "TrialStop"),
    32775: ("baseline start", "BaselineStart"),
    32776: ("baseline stop", "BaselineStop"),
    32778: ("rest stop", "RestStop"),
    32779: ("stimulation start", "VisualStimulationStart"),
    32780: ("stimulation stop", "VisualStimulationStop"),
    33024: ("label 0", "Label_00"),
    33281: ("train", "Train"),
    33282: ("beep sound", "Beep"),
    33287: ("training completed", "TrainCompleted"),
}
_TABLE = _IMAGERY | _OTHER_CUES | _PROCEDURE
_NAMES = {str(code): name for code, (name, _) in _TABLE.items()}
_CODES = {name: code for code, name in _NAMES.items()}
TRIAL_START, REJECTION = _NAMES["768"], _NAMES["1023"]
_BAD = re.compile("BAD(?![A-Za-z])|(?i:bad_)")
_OPENVIBE = {
    f"ovtk_{'gdf' if code < 0x8000 else 'stimulationid'}_{theirs.lower()}": str(code)
    for code, (_, theirs) in _TABLE.items()
    if theirs
}
_NUMBER = re.compile(r"[+-]?[0-9]{1,15}(\.[0-9]*|(\.[0-9]*)?e[+-]?[0-9]{1,3})", re.IGNORECASE)


def code_name(value: float) -> str:
    """A code that a file stores as a number, as text: `769` for 769.0, and `0.1` for 0.1."""
    return f"{value:.15g}"


@lru_cache(maxsize=4096)
def plain_code(name: str) -> str:
    """`1` for `1.000000`, and `769` for `OVTK_GDF_Left`. Any other name stays."""
    text = name.strip()
    if _NUMBER.fullmatch(text) and (value := float(text)).is_integer() and abs(value) < 1e15:
        return str(int(value))
    return _OPENVIBE.get(text.lower(), name)


def named_events(events: Iterable[Event]) -> tuple[Event, ...]:
    """Conventional codes get their names, and `code` keeps the number.

    A lab's own numbering may reach 769 too, so numbers are named only if at least half of the
    large ones are conventional.
    """
    events = tuple(events)
    codes = {event.name: plain_code(event.name) for event in events}
    large = {code for code in codes.values() if re.fullmatch("[0-9]{3,9}", code)}
    large = {code for code in large if int(code) > 255}
    conventional = 2 * len(large & _NAMES.keys()) >= len(large)
    if TRIAL_START in codes:  # an export keeps our names, but not their codes
        codes |= {name: _CODES[name] for name in codes if name in _CODES}
    cued = conventional and sum(str(code) in codes.values() for code in _IMAGERY) > 1

    def named(event: Event) -> Event:
        code, openvibe = codes[event.name], event.name.strip().lower().startswith("ovtk_")
        if code in _NAMES and (conventional or openvibe):
            return replace(event, name=_NAMES[code], code=code)
        if cued and (code in large or openvibe):
            return replace(event, name=code, code=code)
        return event if code == event.name else replace(event, name=code)

    return tuple(map(named, events))


def is_imagery_cue(event: Event) -> bool:
    """Whether it has one of BioSig's codes for an imagined movement, such as 769."""
    return _NAMES.get(event.code) == event.name and int(event.code) in _IMAGERY


def marks_bad(event: Event) -> bool:
    """MNE's mark of a bad stretch, but not `badminton`, nor an operator's 'bad contact?'."""
    name = event.name
    lasting = event.duration > 0 and name[:3].lower() == "bad" and not name[3:4].islower()
    return lasting or bool(_BAD.match(name))


def is_procedure(event: Event) -> bool:
    """Whether it is known to be no cue, like a trial's start, a beep or the feedback."""
    if event.name == REJECTION or _BAD.match(event.name):
        return True
    if _NAMES.get(event.code) == event.name:
        return int(event.code) in _PROCEDURE
    # Beside imagery cues, `named_events` marks a code that it has no name for in this way.
    return event.code == event.name and bool(re.fullmatch("(?i)[0-9]{3,}|ovtk_.*", event.code))
