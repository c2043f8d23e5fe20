"""A live run without a window."""

import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.logs import explain
from bcigui.common.text import listed
from bcigui.experiment.rigs.devices import LSL, added_devices, open_rig
from bcigui.experiment.rigs.live_rig import LiveRig
from bcigui.experiment.rigs.rig import Rig
from bcigui.recordings.stream_header import StreamHeader
from bcigui.sources.lsl.config import reach_in_force
from bcigui.sources.lsl.discovery import Directory, Found, distinct_name
from bcigui.sources.lsl.outlets import companion_name
from bcigui.sources.lsl.receiver import Link

_SETTLE_SECONDS = 1.0  # for a twin or a marker stream to answer too
_ENDED_EARLY = "The run ended early, for the reason above."


def connect_stream(
    name: str, markers: Sequence[str], seconds: float, stop: threading.Event
) -> LiveRig:
    eeg, others = find_streams(name, markers, seconds, stop)
    return _live(open_rig(LSL, eeg=eeg, markers=others, cues=False))


def find_streams(
    name: str, markers: Sequence[str], seconds: float, stop: threading.Event
) -> tuple[StreamHeader, list[StreamHeader]]:
    """Without `markers`, the amplifier's own marker stream is taken along, if it has one."""
    directory = Directory()
    eeg, *others = (
        wait_for_stream(directory, each, seconds, stop).header for each in (name, *markers)
    )
    companion = (companion_name(eeg.name), eeg.hostname, True)
    headers = (each.header for each in directory.streams())
    companions = [h for h in headers if (h.name, h.hostname, h.is_markers) == companion]
    return eeg, others or companions[:1]


def connect_device(name: str) -> LiveRig:
    if name not in (added := added_devices()):
        raise BciguiError(
            f"No installed plug-in adds the device '{name}'. "
            + (f"Choose among {listed(added)}." if added else "Install it, or give --stream.")
        )
    return _live(open_rig(name, cues=False))


def wait_for_stream(
    directory: Directory, name: str, seconds: float, stop: threading.Event
) -> Found:
    """`name` may also be a source id. Of twins, the one that sends is taken."""
    deadline = time.monotonic() + seconds

    def matches() -> list[Found]:
        return [
            s
            for s in directory.streams()
            if name in (s.header.name, s.header.source_id, s.header.uid[:8])
        ]

    while not matches():
        if stop.wait(0.05):
            raise BciguiError(f"Stopped while waiting for {name}. Nothing was recorded.")
        if time.monotonic() > deadline:
            others = [each.header.name for each in directory.streams()]
            raise BciguiError(
                f"No stream named {name} appeared within {seconds:g} s on {reach_in_force()}. "
                + (f"There are {listed(others)}." if others else "Start the amplifier's program.")
            )
    stop.wait(_SETTLE_SECONDS)
    found = matches()
    if len(found) > 1:
        found = [each for each in found if each.sends()] or found[:1]
    if len(found) != 1:
        names = listed([distinct_name(each, directory.streams()) for each in found])
        raise BciguiError(
            f"Several streams are named {name}: {names}. Give the id in brackets instead."
            if found
            else f"The stream {name} went away again. Start the amplifier's program."
        )
    return found[0]


def run_until_done(
    rig: LiveRig,
    path: Path | None,
    seconds: float | None,
    patience: float,
    stop: threading.Event,
    watch: Callable[[], object],
) -> None:
    """`seconds` counts samples. The run also ends after `patience` seconds without any."""
    try:
        if path:
            rig.start_run(path, None)
        recorder = rig.conductor.recorder
        last_live = time.monotonic()
        while not stop.is_set() and (seconds is None or rig.loop.time < seconds):
            try:
                rig.advance()
            except Exception as error:
                if rig.loop.model is None or path is None:
                    raise
                rig.report(explain(error))
            watch()
            link = rig.link().state
            if link == Link.LIVE:
                last_live = time.monotonic()
            if link == Link.CHANGED or (path and rig.conductor.recorder is None):
                raise BciguiError(_ENDED_EARLY)
            if time.monotonic() - last_live > patience:
                raise BciguiError(
                    f"{rig.name} sent nothing for {patience:g} s, so the run was ended. "
                    "Check the amplifier, or give a longer --give-up."
                )
        if not stop.is_set():
            rig.conductor.stop_run()
    finally:
        rig.conductor.teacher.finish()
        rig.close()
        watch()
    if recorder and recorder.file.failed:
        raise BciguiError(_ENDED_EARLY)


def _live(rig: Rig) -> LiveRig:
    assert isinstance(rig, LiveRig)
    return rig
