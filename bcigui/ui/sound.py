"""A short tone. Qt's essentials have no audio, so the system's own player is used."""

import shutil
import sys
import wave
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
from PySide6.QtCore import QProcess
from PySide6.QtWidgets import QApplication

from bcigui.common.folders import settings_folder

_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_RATE = 22_050


def beep() -> None:
    with suppress(OSError, RuntimeError):
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(str(_tone()), winsound.SND_FILENAME | winsound.SND_ASYNC)
            return
        if player := next(filter(None, map(shutil.which, _PLAYERS)), None):
            QProcess.startDetached(player, [str(_tone())])
            return
    QApplication.beep()


@cache
def _tone() -> Path:
    time = np.arange(_RATE // 6) / _RATE
    samples = 12_000 * np.sin(2 * np.pi * 880 * time) * np.hanning(len(time))
    path = settings_folder() / "beep.wav"
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, _RATE, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())
    return path
