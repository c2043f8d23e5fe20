"""A tone, or a cue's sound. Qt's essentials have no audio, so the system's own player is used."""

import shutil
import subprocess
import sys
import threading
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication

from bcigui.common.errors import BciguiError
from bcigui.common.files import replacing
from bcigui.common.folders import settings_folder
from bcigui.ui.notice import Notice
from bcigui.ui.workbench import Workbench

_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_RATE = 22_050
_PLAY_SECONDS = 5.0


class Speaker(QObject):
    """Plays without waiting. A failure is reported once, until a beep has played again."""

    _played = Signal(str)
    """Why it could not be, or ''."""

    def __init__(self, bench: Workbench) -> None:
        super().__init__(bench)
        self._bench = bench
        self._players = list(_PLAYERS)
        self._failing = False
        self._played.connect(self._follow)

    def beep(self) -> None:
        self.play(None)

    def play(self, path: Path | None) -> None:
        """A short WAV file, by its absolute path, or else the tone."""
        threading.Thread(target=self._play, args=(path,), name="bcigui beep", daemon=True).start()

    def _play(self, path: Path | None) -> None:
        try:
            self._play_file(path or _tone())
            why_not = ""
        except (BciguiError, OSError, RuntimeError) as error:
            why_not = str(error)
        with suppress(RuntimeError):  # the window has closed meanwhile
            self._played.emit(why_not)

    def _play_file(self, path: Path) -> None:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_NODEFAULT)
            return
        installed = [each for each in self._players if shutil.which(each)]
        for player in installed:
            with suppress(OSError, subprocess.SubprocessError):
                subprocess.run(
                    [player, path], capture_output=True, check=True, timeout=_PLAY_SECONDS
                )
                # First from now on, so that no cue's beep waits for one that fails.
                self._players = [player, *(each for each in _PLAYERS if each != player)]
                return
        raise BciguiError(
            f"{' and '.join(installed)} failed"
            if installed
            else "none of pw-play, paplay and aplay is installed"
        )

    def _follow(self, why_not: str) -> None:
        if why_not:
            QApplication.beep()  # it may be heard, but never says so
        if why_not and not self._failing:
            text = (
                f"A beep could not be played ({why_not}), so cues and alarms may be silent. "
                "Check the computer's sound output."
            )
            self._bench.noticed.emit(Notice(text, topic="sound"))
        self._failing = bool(why_not)


def _tone() -> Path:
    path = settings_folder().absolute() / "beep.wav"
    if not path.exists():
        time = np.arange(_RATE // 6) / _RATE
        samples = 12_000 * np.sin(2 * np.pi * 880 * time) * np.hanning(len(time))
        with replacing(path, make_folder=True) as file, wave.open(file, "wb") as sound:
            sound.setparams((1, 2, _RATE, 0, "NONE", ""))
            sound.writeframes(samples.astype("<i2").tobytes())
    return path
