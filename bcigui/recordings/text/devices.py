"""The tables of known programs. Each function mends the plain layout, or gives None."""

import re
from dataclasses import replace

import numpy as np

from bcigui.common.errors import BciguiError
from bcigui.recordings.text.clock import counter_gaps, find_pace
from bcigui.recordings.text.layout import Doubt, Layout, is_epoch_time
from bcigui.recordings.text.table import Table, distinct

_MUSE_RATE = 256.0
_UNICORN_RATE = 250.0
_UNICORN_COLUMNS = (
    *(f"EEG {number}" for number in range(1, 9)),
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
)
# The EEG channels of the commonest board that gives a BrainFlow table of each width.
_BRAINFLOW_WIDTHS = {
    4: (7, 8, 15, 25),
    8: (11, 12, 13, 14, 17, 19, 24),
    16: (22, 32),
    32: (35, 36, 38, 62),
    64: (70, 94),
}


def openbci(table: Table, plain: Layout) -> Layout | None:
    """From version 5 the GUI names its columns. Before, only their order tells."""
    named = table.matching(r"EXG Channel \d+")
    if named:
        return replace(plain, eeg=named, unit="µV", doubts=(), markers=table.matching("Marker.*"))
    titles = "\n".join(table.titles)
    if table.header or not re.search(r"%\s*(OpenBCI|OBCI)", titles):
        return None
    times = [c for c in range(1, table.width) if c in table.clocks or _is_epoch(table, c)]
    room = min(times, default=table.width) - 1
    stated = re.search(r"Number of channels\W+(\d{1,4})", titles)
    count = int(stated[1]) if stated else max((n for n in (4, 8, 16) if n <= room), default=room)
    if not 0 < count <= room:
        raise BciguiError(
            f"{table.path} has {room} columns of values, too few for the channels that its header "
            "names. Copy it again from its source."
        )
    names = ["Sample Index", *(f"EXG Channel {number}" for number in range(count))]
    names += ["Timestamp" if c in times else "" for c in range(count + 1, table.width)]
    doubt = Doubt(("columns",), f"Columns 2 to {count + 1} were taken as EEG; see --columns.")
    return Layout(
        distinct(names),
        tuple(range(1, count + 1)),
        time=times[-1] if times else None,
        counter=0,
        rate=plain.rate,
        unit="µV",
        doubts=() if stated or room - count in (0, 3) else (doubt,),
    )


def muse_lsl(table: Table, plain: Layout) -> Layout | None:
    """The CSV of muse-lsl: four named electrodes, in microvolts."""
    eeg = table.matching("TP9|AF7|AF8|TP10")
    if len(eeg) != 4 or plain.eeg != eeg or not table.matching("timestamps"):
        return None
    return with_muse_rate(table, replace(plain, unit="µV"))


def with_muse_rate(table: Table, layout: Layout) -> Layout:
    """Lost packets make a Muse look slower than it is. Only the first model ran at 220 Hz."""
    pace = None if layout.time is None else find_pace(table.values[:, layout.time])
    is_near = pace is not None and pace.jitters and 225 < pace.rate(1) < 1.02 * _MUSE_RATE
    return replace(layout, rate=_MUSE_RATE) if is_near else layout


def unicorn(table: Table, plain: Layout) -> Layout | None:
    """g.tec's Unicorn, known by its column names or else by its counter and validity columns."""
    if table.header:
        validated = table.matching(r"valid(ation)?( ?indicator)?")
        moves = len(table.matching(r"EEG \d|(Accelerometer|Gyroscope) [XYZ]")) == 14
        if len(plain.eeg) != 8 or not (moves or (validated and plain.counter is not None)):
            return None
        layout = replace(plain, unit=plain.unit or "µV")
    else:
        if table.width not in (17, 18) or counter_gaps(table.values[:, 15]) is None:
            return None
        if not np.isin(table.values[:, 16], (0, 1)).all():
            return None
        names = (*_UNICORN_COLUMNS, "Trigger")[: table.width]
        layout = Layout(names, tuple(range(8)), (17,) * (table.width - 17), counter=15, unit="µV")
    validity = [c for c, name in enumerate(layout.names) if name.lower().startswith("valid")]
    if invalid := int((table.values[:, validity] == 0).sum()):
        said = f"The Unicorn marked {invalid:,} of the samples as lost. They were read as they are."
        layout = replace(layout, warnings=(said,))
    if layout.rate:
        return layout
    note = (
        f"The file states no rate. Its columns are those of a Unicorn, which runs at "
        f"{_UNICORN_RATE:g} Hz; if it is from another device, give --rate."
    )
    return replace(layout, rate=_UNICORN_RATE, rate_note=note)


def brainflow(table: Table, plain: Layout) -> Layout | None:
    """No header: a packet counter, EEG, other sensors, Unix time and (from version 4) a marker."""
    if table.header or table.width < 4:
        return None
    time = next((c for c in (table.width - 2, table.width - 1) if _is_epoch(table, c)), None)
    if time is None:
        return None
    width = time + 2
    first, counter = (0, 15) if width == 19 else (1, 0)  # the Unicorn keeps its own order
    packets = table.values[:, counter]
    if counter_gaps(packets) is None and not (packets == packets[0]).all():
        return None
    count = next((n for n, widths in _BRAINFLOW_WIDTHS.items() if width in widths), time - 1)
    names = [""] * table.width
    names[first : first + count] = [f"EEG {number + 1}" for number in range(count)]
    names[counter], names[time:] = "Packet", ["Timestamp", "Marker"][: table.width - time]
    said = (
        f"This looks like a BrainFlow file, which does not name its board. Columns {first + 1} to "
        f"{first + count} were taken as EEG; choose others with --columns."
    )
    return Layout(
        distinct(names),
        tuple(range(first, first + count)),
        tuple(range(time + 1, table.width)),
        time,
        counter,
        unit="µV",
        doubts=(Doubt(("columns",), said),),
    )


def _is_epoch(table: Table, column: int) -> bool:
    return is_epoch_time(table.values[:, column])
