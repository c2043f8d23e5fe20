"""The seam for devices: every source of a running signal is opened here, by name."""

from collections.abc import Callable
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.plugins import PluginError, Seam
from bcigui.experiment.rigs.rig import Rig
from bcigui.sources.device import Device

LSL, REPLAY, SIMULATED = "lsl", "replay", "simulated"
SIMULATED_NAME = "Simulated subject"
DEVICES = Seam[Callable[..., Any]](
    "bcigui.devices",
    "device",
    {
        LSL: "bcigui.experiment.rigs.amplifiers:lsl_rig",
        REPLAY: "bcigui.experiment.rigs.replay_rig:ReplayRig",
        SIMULATED: "bcigui.experiment.rigs.simulated_rig:simulated_rig",
    },
    lambda part: isinstance(part, type) and issubclass(part, Device),
    "a subclass of bcigui.Device",
)


def added_devices() -> list[str]:
    """The names that plug-ins add. None is imported."""
    return [name for name in DEVICES.names() if name not in DEVICES.built_in]


def open_rig(device: str, **options: Any) -> Rig:
    """Ours bring a rig of their own. A plug-in's `Device` gets that of a live amplifier."""
    from bcigui.experiment.rigs.amplifiers import device_rig  # the first window does without

    opener = DEVICES.load(device)
    if device in DEVICES.built_in:
        return opener(**options)
    try:
        return device_rig(device, opener(), lambda error: DEVICES.blame(device, error), **options)
    except BciguiError as error:
        raise BciguiError(f"The device '{device}' cannot be used. {error}") from error
    except Exception as error:
        raise PluginError(DEVICES.blame(device, error)) from error
