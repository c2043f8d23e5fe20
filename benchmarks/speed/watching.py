"""Both ends of the engine's reports, without its thread, for a rig that is played by hand."""

from collections.abc import Callable

from bcigui.experiment.engine.mirror import Mirror
from bcigui.experiment.engine.reporter import Reporter
from bcigui.experiment.engine.ring import Ring
from bcigui.experiment.rigs.rig import Rig
from bcigui.experiment.snapshot import Snapshot


def watching(rig: Rig) -> Callable[[], Snapshot]:
    """A function that gives what the window would show now."""
    ring = Ring(rig.loop.signal)
    reporter = Reporter(rig, ring)
    mirror = Mirror(rig.loop.signal, ring, reporter.report())

    def snapshot() -> Snapshot:
        mirror.take(reporter.report())
        return mirror.status.snapshot

    return snapshot
