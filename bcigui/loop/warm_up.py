"""A model's first use imports libraries, which must not happen between two live chunks."""

import math

import numpy as np

from bcigui.decoders.model import Model
from bcigui.recordings.recording import Signal


def warm_up(model: Model) -> None:
    """Decode a little noise, with a bad channel, so that the electrodes' positions load too."""
    layout = model.layout
    signal = Signal(layout.inputs, model.rate, layout.frequencies if layout.is_table else ())
    run = model.start(signal)
    run.set_bad_channels(layout.inputs[1:2])
    run.push(np.random.default_rng(0).random((math.ceil(1.25 * model.rate), signal.columns)))
