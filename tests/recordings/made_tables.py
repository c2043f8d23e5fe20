"""Small made-up text files in the layouts of real programs, all of the same noise."""

from datetime import datetime, timedelta

import numpy as np

COUNT = 600
NOISE = np.random.default_rng(1).normal(0, 20, (COUNT, 32)).round(3)
ROWS = np.arange(COUNT)
EPOCH = 1_700_000_000


def text(*columns, header=None, separator=","):
    """Each of `columns` is a column, a block of columns or one value for every row."""
    count = max(len(each) for each in columns if np.ndim(each))
    blocks = [np.array(each if np.ndim(each) else [each] * count, object) for each in columns]
    lines = [separator.join(map(str, row)) for row in np.column_stack(blocks)]
    return "\n".join([header, *lines] if header else lines) + "\n"


def pulses(marks, idle=0):
    return [marks.get(row, idle) for row in range(COUNT)]


def dates(seconds, form="%Y-%m-%d %H:%M:%S.%f"):
    start = datetime(2024, 2, 1, 23, 59, 59)  # so that they pass midnight
    return [(start + timedelta(seconds=float(each))).strftime(form)[:-3] for each in seconds]


def in_packets(rate, size, count=COUNT):
    """Times at which packets of samples arrive, each a little late."""
    late = np.random.default_rng(2).uniform(0, 0.004, count)
    packets = np.arange(count) // size
    return (packets + 1) * size / rate + late[packets]


def openbci_v4(channels=8, rate=250, counter=ROWS % 256):
    times = in_packets(rate, 2)
    titles = (
        f"%OpenBCI Raw EEG Data\n%Number of channels = {channels}\n%Sample Rate = {rate}.0 Hz\n"
        "%First Column = SampleIndex\n%Last Column = Timestamp \n"
        "%Other Columns = EEG data in microvolts followed by Accel Data (in G)"
    )
    stamps = dates(times, "%H:%M:%S.%f"), ((EPOCH + times) * 1000).astype(int)
    motion = NOISE[:, -3:] / 64
    return text(counter, NOISE[:, :channels], motion, *stamps, header=titles, separator=", ")


def openbci_v5():
    times = in_packets(200, 2)
    header = (
        "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 200 Hz\n"
        "%Board = OpenBCI_GUI$BoardGanglionBLE\nSample Index, "
        + "".join(f"EXG Channel {number}, " for number in range(4))
        + "Accel Channel 0, Other, Other, Timestamp, Marker Channel, Timestamp (Formatted)"
    )
    last = EPOCH + times, pulses({100: 4.0}, 0.0), dates(times)
    counter = ROWS // 2 % 100 + 101.0
    return text(counter, NOISE[:, :4], NOISE[:, -3:], *last, header=header, separator=", ")


def muse_lsl():
    header = "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0"
    return text((EPOCH + ROWS / 256).round(3), NOISE[:, :5], pulses({128: 1.0}), header=header)


def mind_monitor(seconds=None):
    stamps = dates(in_packets(256, 12) if seconds is None else seconds)
    places = ("TP9", "AF7", "AF8", "TP10")
    names = [f"{kind}_{place}" for kind in ("Delta", "RAW") for place in places]
    header = ",".join(["TimeStamp", *names, "AUX_RIGHT,Gyro_X,HeadBandOn,HSI_TP9,Elements"])
    lines = text(stamps, NOISE[:, -4:], NOISE[:, :6], 1, 1.0, header=header).splitlines()
    for row, word in ((256, "/Marker/2"), (128, "/muse/elements/blink"), (0, "/muse/event/on")):
        lines.insert(row + 1, stamps[row] + "," * 13 + word)
    return "\n".join(lines) + "\n"


def unicorn(header=None):
    return text(NOISE[:, :14], 93.333, ROWS + 7000.0, 1.0, header=header)


def brainflow(channels=8, width=24, rate=250):
    others = np.zeros((COUNT, width - channels - 3))
    others[:, 0] = NOISE[:, -1]
    last = (EPOCH + in_packets(rate, 2)).round(6), pulses({rate: 3.0}, 0.0)
    return text(ROWS % 256 * 1.0, NOISE[:, :channels], others, *last, separator="\t")


def openvibe():
    times = 5 + ROWS / 128 + 10 * (ROWS >= 256)  # with a pause
    events = (
        pulses({128: "32773:33025", 384: "33026"}, ""),
        pulses({128: "6.0000:6.00390625", 384: "18.0"}, ""),
        pulses({128: "0:2.5", 384: "0.0"}, ""),
    )
    header = "Time:128Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration"
    return text(times, ROWS // 32, NOISE[:, :2], *events, header=header)


def plain():
    header = "Time (s),C3 (µV),Cz (µV),C4 (µV),label"
    labels = np.repeat(["rest", "léft", "right"], 200)
    return text((ROWS / 256).round(3), NOISE[:, :3], labels, header=header)


def raw_data_set_v(labelled=True):
    labels = np.repeat([7, 2], [256, COUNT - 256])
    values = np.column_stack([NOISE, labels]) if labelled else NOISE
    spelled = ("".join(f"  {value:.7e}" for value in row) + "\n" for row in values)
    return "".join(spelled).replace("e+", "e+0").replace("e-", "e-0")


MAKERS = (
    *(openbci_v4, openbci_v5, muse_lsl, mind_monitor, unicorn),
    *(brainflow, openvibe, plain, raw_data_set_v),
)
