"""An amplifier that a plug-in adds, and the thread that reads it."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from queue import SimpleQueue

import numpy as np

from bcigui.common.arrays import Floats
from bcigui.common.errors import BciguiError
from bcigui.recordings.recording import Signal
from bcigui.recordings.stream_header import eeg_header
from bcigui.sources.lsl.config import lsl
from bcigui.sources.lsl.receiver import STALL_SECONDS, Delivery, Link, Offset, Samples

_BREATH_SECONDS = 0.004


class Device(ABC):
    """An amplifier without LSL. Its constructor takes no arguments, and connects."""

    channels: Sequence[str]
    rate: float
    simulated = False
    """Set it if no person is measured, so that every recording and model says so."""

    @abstractmethod
    def read(self) -> Floats:
        """What has come since the last call: (samples, channels) in microvolts, perhaps none.

        It is called again and again on a thread of its own, and may wait for samples.
        """

    def close(self) -> None:  # noqa: B027
        """Let go of the hardware."""


class DeviceReceiver:
    """Delivers a device's samples as a `Receiver` does a stream's, stamped as they arrive."""

    def __init__(
        self,
        name: str,
        device: Device,
        deliveries: SimpleQueue[Delivery],
        failed: Callable[[Exception], object],
    ) -> None:
        signal = Signal(tuple(device.channels), float(device.rate), simulated=device.simulated)
        self.header = eeg_header(name, signal)
        self.change = ""
        self._device, self._deliveries, self._failed = device, deliveries, failed
        self._lost = False
        self._last_data: float | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="bcigui device", daemon=True)

    @property
    def link(self) -> Link:
        if self._lost or self._last_data is None:
            return Link.LOST if self._lost else Link.WAITING
        return Link.STALLED if lsl().local_clock() - self._last_data > STALL_SECONDS else Link.LIVE

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(0.5)  # it may be waiting for a dead amplifier
        try:
            self._device.close()
        except Exception as error:
            self._failed(error)

    def _run(self) -> None:
        self._deliveries.put(Offset(self, lsl().local_clock(), 0.0))
        try:
            while not self._closing.is_set():
                # A copy, as a driver may fill the same buffer again.
                if (values := np.array(self._device.read(), dtype=np.float32)).size:
                    self._deliver(values)
                else:
                    self._closing.wait(_BREATH_SECONDS)
        except Exception as error:
            if not self._closing.is_set():
                self._failed(error)
            self._lost = True

    def _deliver(self, values: Floats) -> None:
        if values.shape[1:] != (count := len(self.header.channels),):
            raise BciguiError(f"read() gave the shape {values.shape}, not (samples, {count})")
        now = lsl().local_clock()
        stamps = now - np.arange(len(values))[::-1] / self.header.rate
        silence = now - (self._last_data or now)
        self._deliveries.put(Samples(self, values, stamps, now, silence, reconnected=False))
        self._last_data = now
