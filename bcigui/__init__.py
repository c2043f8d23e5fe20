"""bcigui's Python API. Everything that is not named here may change between releases."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `bcigui --help` does not wait for scipy.
_HOMES = {
    "BciguiError": "bcigui.common.errors",
    "read_recording": "bcigui.recordings.readers",
    "load_model": "bcigui.decoders.model_file",
    "save_model": "bcigui.decoders.model_file",
    "train": "bcigui.api",
    "train_further": "bcigui.api",
    "ready_made": "bcigui.api",
    "learn": "bcigui.api",
    "decode": "bcigui.api",
    "evaluate": "bcigui.api",
    "estimator_decoder": "bcigui.decoders.estimator_decoder",
    "Feedback": "bcigui.loop.feedback",
    "Decision": "bcigui.loop.decision",
    "Output": "bcigui.experiment.outputs.output",
    "Device": "bcigui.sources.device",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bcigui' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
