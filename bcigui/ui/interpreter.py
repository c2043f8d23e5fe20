"""Python runs one thread at a time. This keeps any one of them from holding up the others."""

import gc
import sys
import threading
from contextlib import suppress
from importlib import import_module

from PySide6.QtCore import QObject, QTimer

JOB_THREAD = "bcigui job"
_LOADING = threading.Lock()
_RETRY_MILLISECONDS = 200
_SWITCH_SECONDS = 0.00005
_COLLECT_MILLISECONDS = 1000
_SLOW_LIBRARIES = (
    "filelock",
    "bcigui.ui.sources",
    "scipy.signal",
    "mne.channels",
    "sklearn.cluster",
    "sklearn.linear_model",
    "pyriemann.spatialfilters",
)


def share_the_interpreter(application: QObject) -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Python would collect on any thread, and Qt objects must die on the GUI thread.
    gc.disable()
    timer = QTimer(application, interval=_COLLECT_MILLISECONDS)
    timer.timeout.connect(_collect)
    timer.start()


def load_libraries() -> None:
    """While the operator is still choosing a source, and not in the middle of a run.

    Two threads that import one package can each find it half made, so this and the jobs take turns.
    """
    if any(thread.name == JOB_THREAD for thread in threading.enumerate()):
        QTimer.singleShot(_RETRY_MILLISECONDS, load_libraries)
        return
    _LOADING.acquire()
    threading.Thread(target=_load, name="bcigui libraries", daemon=True).start()


def wait_for_libraries() -> None:
    with _LOADING:
        pass


def _load() -> None:
    try:
        for name in _SLOW_LIBRARIES:
            with suppress(Exception):  # where it is needed, it fails again and is explained
                import_module(name)
        gc.freeze()  # or a full collection would visit all their objects, for a tenth of a second
    finally:
        _LOADING.release()


def _collect() -> None:
    due = [
        count > threshold
        for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)
    ]
    if due[0]:
        gc.collect(2 if all(due) else int(due[1]))
