"""The entry-point group `bcigui.decoders`."""

from collections.abc import Iterator
from contextlib import contextmanager

from bcigui.common.errors import Cancelled
from bcigui.common.plugins import PluginError, Seam
from bcigui.decoders.estimator_decoder import EstimatorDecoder
from bcigui.decoders.presets import PRESETS, Preset

DECODERS: Seam[Preset | EstimatorDecoder] = Seam(
    group="bcigui.decoders",
    noun="decoder",
    built_in=PRESETS,
    accepts=lambda part: isinstance(part, Preset | EstimatorDecoder),
    expected="a result of bcigui.estimator_decoder",
)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Whatever goes wrong in here is told as a fault of that plug-in."""
    try:
        yield
    except (PluginError, Cancelled, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(DECODERS.blame(name, error)) from error
