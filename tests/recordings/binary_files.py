"""Small made-up files of each binary format, written field by field."""

import struct

import h5py
import numpy as np
import scipy.io

RATE = 100
NOISE = np.random.default_rng(0).integers(-40, 40, (4 * RATE, 3))
NAMES = ("C3", "Cz", "C4")


def signal(label, values, unit="uV", physical=(-32768, 32767), digital=(-32768, 32767)):
    return label, np.asarray(values), unit, physical, digital


def eeg(unit="uV", **scale):
    return [signal(name, NOISE[:, n], unit, **scale) for n, name in enumerate(NAMES)]


def padded(values, width):
    cells = (each if isinstance(each, bytes) else str(each).encode() for each in values)
    return b"".join(cell.ljust(width) for cell in cells)


def edf(path, signals=None, notes=None, starts=(0, 1, 2, 3), kind="EDF+C", claimed=None):
    """Records of a second. `notes` are (onset, duration, text)."""
    width, records = 3 if path.suffix.lower() == ".bdf" else 2, len(starts)
    signals = list(signals or eeg())
    blocks = [
        values.astype("<i4").view("u1").reshape(-1, 4)[:, :width].reshape(records, -1)
        for _, values, *_ in signals
    ]
    if notes is not None:
        texts = [f"+{start}\x14\x14\0" for start in starts]
        texts[0] += "".join(f"+{at}\x15{length}\x14{text}\x14\0" for at, length, text in notes)
        content = b"".join(text.encode().ljust(180, b"\0") for text in texts)
        blocks.append(np.frombuffer(content, "u1").reshape(records, -1))
        signals.append(signal("EDF Annotations", [], ""))
    labels, _, units, physical, digital = zip(*signals, strict=True)
    count, ranges = len(signals), (*zip(*physical, strict=True), *zip(*digital, strict=True))
    header = [
        padded([b"\xffBIOSEMI" if width == 3 else 0], 8) + padded(["X", "X"], 80),
        padded(["01.01.85", "00.00.00", 256 * (count + 1)], 8),
        padded([kind * (notes is not None)], 44) + padded([claimed or records, 1], 8),
        padded([count], 4) + padded(labels, 16) + b" " * 80 * count + padded(units, 8),
        *(padded(column, 8) for column in ranges),
        b" " * 80 * count + padded([b.shape[1] // width for b in blocks], 8) + b" " * 32 * count,
    ]
    path.write_bytes(b"".join(header) + np.hstack(blocks).tobytes())
    return path


def gdf(path, version=2.22, unit=4275, events=(), event_rate=0, third=b"", claimed=4):
    """`events` are (position, code). The gain is 0.5."""
    third += bytes(-len(third) % 256)
    size, new = 1024 + len(third), version >= 2
    duration = struct.pack("<d", 1) if version >= 2.21 else struct.pack("<II", 1, 1)
    fixed = f"GDF {version:.2f}".encode().ljust(184, b"\0")
    fixed += struct.pack("<q", size // 256 if new else size).ljust(52, b"\0")
    fixed += struct.pack("<q", claimed) + duration + struct.pack("<I", 3)
    header = padded(NAMES, 16) + bytes(240)
    header += bytes(18) + struct.pack("<H", unit) * 3 if new else padded([unit] * 3, 8)
    header += np.repeat([-50.0, 50.0], 3).tobytes()
    header += np.repeat([-100, 100], 3).astype("<f8" if new else "<i8").tobytes() + bytes(240)
    header += np.repeat([RATE, 3], 3).astype("<u4").tobytes() + bytes(96)
    samples = NOISE.reshape(4, RATE, 3).transpose(0, 2, 1).astype("<i2").tobytes()
    short = (len(events) if new else event_rate).to_bytes(3, "little")
    long = struct.pack("<f", event_rate) if new else struct.pack("<I", len(events))
    table = b"\1" + short + long
    table += b"".join(struct.pack("<I", position) for position, _ in events)
    table += b"".join(struct.pack("<H", code) for _, code in events)
    path.write_bytes(fixed + header + third + samples + table)
    return path


def brainvision(path, units=("µV",) * 3, common="", vectorized=False):
    """The gain is 0.5."""
    channels = "".join(f"Ch{n + 1}={NAMES[n]},,0.5,{unit}\n" for n, unit in enumerate(units))
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n{common}\n"
        f"DataOrientation={'VECTORIZED' if vectorized else 'MULTIPLEXED'}\nNumberOfChannels=3\n"
        f"SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=INT_16\n[Channel Infos]\n{channels}",
        encoding="utf-8",
    )
    path.with_suffix(".vmrk").write_text(
        "[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Stimulus,S  1,101,1,0\n"
        "Mk3=New Segment,,201,1,0\nMk4=Comment,a\\1 b,301,50,0\n"
    )
    path.with_suffix(".eeg").write_bytes((NOISE.T if vectorized else NOISE).astype("<i2").tobytes())
    return path


def bci2000(path):
    """Version 1.1. TargetCode is 300 in the second second, and lies across two bytes."""
    text = (
        "[ State Vector Definition ] \r\nRunning 1 0 0 0\r\nTargetCode 9 0 0 3\r\n"
        "Feedback 1 0 1 4\r\n[ Parameter Definition ] \r\nSource int SamplingRate= 100Hz 1 % %\r\n"
        "Source list ChannelNames= 3 C3 Cz Left%20ear // names\r\n"
        "Source floatlist SourceChGain= 3 0.5muV 0.001mV 2\r\n"
        "Source floatlist SourceChOffset= { a b c } 0 0 10 0 % %\r\n\r\n"
    )
    first = "BCI2000V= 1.1 HeaderLen= {:5} SourceCh= 3 StatevectorLen= 2 DataFormat= float32\r\n"
    rows = np.zeros(len(NOISE), [("values", "<f4", 3), ("states", "<u2")])
    rows["values"], rows["states"] = NOISE, 1
    rows["states"][100:200] |= 300 << 3
    rows["states"][150:250] |= 1 << 12
    header = first.format(len(first.format(0)) + len(text)) + text
    path.write_bytes(header.encode() + rows.tobytes())
    return path


EEGLAB_EVENTS = [("left", 101.0), ("boundary", 200.5), (7.0, 301.0)]


def eeglab(path, layout, epochs=1, **claims):
    """`layout` has the words of: struct, packed, fdt, hdf5."""
    data = NOISE.reshape(epochs, -1, 3).T.astype("f4").squeeze()
    fields = {"nbchan": 3.0, "pnts": 400 / epochs, "trials": float(epochs), "srate": 100.0}
    fields |= {"data": data} | claims
    if "fdt" in layout:
        path.with_suffix(".fdt").write_bytes(NOISE.astype("<f4").tobytes())
        fields["data"] = "old name.fdt"
    tables = {
        "chanlocs": (("labels", "type"), [("C3", "EEG"), ("Cz", ""), ("C4", "EEG")]),
        "event": (("type", "latency"), EEGLAB_EVENTS),
    }
    if "hdf5" in layout:
        return _hdf5(path, fields, tables, "struct" in layout)
    for name, (keys, rows) in tables.items():
        fields[name] = np.array(rows, [(key, object) for key in keys])
    content = {"EEG": fields} if "struct" in layout else fields
    scipy.io.savemat(path, content, appendmat=False, do_compression="packed" in layout)
    with path.open("r+b") as file:
        file.write(b"MATLAB 5.0 MAT-file".ljust(116))  # without the time of writing
    return path


def _hdf5(path, fields, tables, nested):
    def put(group, name, value):
        text = isinstance(value, str)
        array = np.array([ord(c) for c in value] or [0, 0], "u2") if text else value
        node = group.create_dataset(name, data=np.atleast_2d(array).T)
        node.attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
        if text and not value:
            node.attrs["MATLAB_empty"] = 1
        return node.ref

    with h5py.File(path, "w", userblock_size=512) as file:
        top, store = file.create_group("EEG") if nested else file, file.create_group("#refs#")
        for name, value in fields.items():
            put(top, name, value)
        for name, (keys, rows) in tables.items():
            for column, key in enumerate(keys):
                links = [[put(store, str(len(store)), row[column])] for row in rows]
                top.create_dataset(f"{name}/{key}", data=np.array(links, h5py.ref_dtype))
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def fif(path, scale=1e-6):
    """With an annotation and a trigger, and a first sample that is not 0."""
    import mne

    trigger = np.zeros(len(NOISE))
    trigger[200:210] = 5
    info = mne.create_info([*NAMES, "STI 014"], RATE, ["eeg"] * 3 + ["stim"])
    raw = mne.io.RawArray(np.vstack([NOISE.T * scale, trigger]), info, 250, verbose="error")
    raw.set_annotations(mne.Annotations([1], [0.5], ["go"])).save(path, verbose="error")
    return path
