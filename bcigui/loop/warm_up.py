"""A model's first use imports libraries, which must not happen between two live chunks."""

from importlib import import_module

from bcigui.decoders.model import Model


def warm_up(model: Model) -> None:
    """With a bad channel, so that what stands in for an electrode loads too."""
    model.try_out(model.layout.inputs[1:2])
    if model.can_learn:
        import_module("scipy.linalg")
