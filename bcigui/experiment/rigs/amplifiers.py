"""The two ways to a live rig: a stream over LSL, or a plug-in's device."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import SimpleQueue

from bcigui.common.errors import BciguiError
from bcigui.experiment.messages import Problem
from bcigui.experiment.rigs.live_rig import LiveRig
from bcigui.recordings.stream_header import StreamHeader
from bcigui.sources.device import Device, DeviceReceiver
from bcigui.sources.lsl.config import Reach, inherit_reach
from bcigui.sources.lsl.discovery import Directory
from bcigui.sources.lsl.receiver import Delivery, Receiver

_LOWEST_HERTZ = 16


def lsl_rig(
    eeg: StreamHeader,
    markers: Sequence[StreamHeader] = (),
    cues: bool = True,
    reach: Reach | None = None,
) -> LiveRig:
    """The device 'lsl'. The headers are of streams that were seen, perhaps by another process."""
    _require_eeg(eeg)
    for each in markers:
        if not each.is_markers:
            raise BciguiError(f"{each.name} sends a signal, not markers. Leave it out.")
    if reach:
        inherit_reach(reach)
    directory, deliveries = Directory(), SimpleQueue[Delivery]()
    receivers = [Receiver(directory.find(each), directory, deliveries) for each in (eeg, *markers)]
    return LiveRig(receivers, deliveries, cues)


def device_rig(
    name: str,
    device: Device,
    blame: Callable[[Exception], str],
    cues: bool = True,
    reach: Reach | None = None,
) -> LiveRig:
    """`blame` gives the message for an error of the device. If this fails, that is closed."""

    def failed(error: Exception) -> None:
        text = f"{blame(error)} Stop any run to save it, and connect again."
        rig.messages.put(Problem(text, alarm=True))

    if reach:
        inherit_reach(reach)
    deliveries = SimpleQueue[Delivery]()
    try:
        receiver = DeviceReceiver(name, device, deliveries, failed)
        _require_eeg(receiver.header)
        rig = LiveRig([receiver], deliveries, cues)
    except Exception:
        with suppress(Exception):
            device.close()
        raise
    return rig


def _require_eeg(header: StreamHeader) -> None:
    if header.is_markers or header.rate < _LOWEST_HERTZ:
        raise BciguiError(f"{header.name} sends markers or slow values, not EEG. Choose another.")
