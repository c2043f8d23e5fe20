"""How far LSL reaches. liblsl reads one configuration, once, and by default broadcasts."""

import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from bcigui.common.errors import BciguiError
from bcigui.common.folders import settings_folder
from bcigui.common.json_files import read_json, write_json
from bcigui.sources.lsl.config_check import fault_in

_LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Reach:
    """Where streams are looked for. `problem` says why a lab's file was passed over."""

    network: bool = False
    lab_file: Path | None = None
    """A lab's own configuration, which then decides."""
    problem: str = ""

    def __str__(self) -> str:
        if self.lab_file:
            return f"the network set in {self.lab_file}"
        return "the local network" if self.network else "this computer"


def config_text(network: bool, session: str | None = None) -> str:
    """A configuration for liblsl. Without `network`, nothing leaves this computer."""
    sections: dict[str, dict[str, object]] = {"log": {"level": -3}, "lab": {}}
    if not network:
        addresses = f"{{{_LOOPBACK}}}"
        sections["ports"] = {"IPv6": "disable"}
        sections["multicast"] = {
            "ResolveScope": "machine",
            "TTLOverride": 0,
            "ListenAddress": _LOOPBACK,
        }
        sections["multicast"] |= dict.fromkeys(("MachineAddresses", "Interfaces"), addresses)
        sections["lab"]["KnownPeers"] = addresses  # or older senders answer only one at a time
        # Answers are prompt here. Each query holds one of LSL's 32 ports until its MaxRTT is over.
        sections["tuning"] = {"ContinuousResolveInterval": 0.3}
        for kind in ("Multicast", "Unicast"):
            sections["tuning"] |= {f"{kind}MinRTT": 0.1, f"{kind}MaxRTT": 0.45}
    if session:
        sections["lab"]["SessionID"] = session
    return "".join(
        f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in entries.items())
        for name, entries in sections.items()
    )


def network_chosen() -> bool:
    return read_json(settings_folder() / "lsl.json").get("network") is True


def choose_network(network: bool) -> None:
    """Takes effect at the next start, if LSL is in use already."""
    write_json(settings_folder() / "lsl.json", {"network": network})


def find_reach() -> Reach:
    """A lab's file counts first, looked for where liblsl would; then the operator's choice."""
    places = [
        Path("lsl_api.cfg"),
        Path.home() / "lsl_api/lsl_api.cfg",
        Path("/etc/lsl_api/lsl_api.cfg"),
    ]
    if named := os.environ.get("LSLAPICFG"):
        places.insert(0, Path(named))
    for path in places:
        if os.access(path, os.R_OK) and path.is_file():
            if fault := fault_in(path.read_bytes()):
                # liblsl would skip the file and search the whole network.
                return Reach(
                    network_chosen(), problem=f"{path} is ignored: {fault}. Mend that line."
                )
            return Reach(lab_file=path)
    return Reach(network_chosen())


_inherited: list[Reach] = []


@cache
def reach_in_force() -> Reach:
    """The reach at first use, which holds until the process ends."""
    return _inherited[0] if _inherited else find_reach()


def inherit_reach(reach: Reach) -> None:
    """Before any use of LSL: reach as far as the window does, whatever was chosen since."""
    _inherited[:] = [reach]


@cache
def lsl() -> Any:
    """pylsl, configured. Nothing else imports it."""
    lab_file = reach_in_force().lab_file
    if lab_file and find_reach().lab_file != lab_file:  # an engine starts long after its window
        raise BciguiError(
            f"{lab_file} has been removed or spoilt since bcigui started. Start bcigui again."
        )
    try:
        import pylsl

        if not lab_file:
            pylsl.set_config_content(config_text(reach_in_force().network))
    except (ImportError, RuntimeError, OSError) as error:
        raise BciguiError(
            f"liblsl could not be loaded ({str(error).splitlines()[0]}). "
            "Run 'pip install --force-reinstall pylsl', and unset PYLSL_LIB if it is set."
        ) from error
    return pylsl
