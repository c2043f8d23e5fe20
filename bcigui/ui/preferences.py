"""What the window remembers from one start to the next."""

from functools import partial

from PySide6.QtCore import QByteArray, QSettings, QSignalBlocker
from PySide6.QtWidgets import QComboBox

from bcigui.common.folders import settings_folder


class Preferences(QSettings):
    """window.ini in the settings folder. A value of the wrong type reads as the default."""

    def __init__(self) -> None:
        super().__init__(str(settings_folder() / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self.value(key)
        return value if isinstance(value, str) else default

    def keep(self, key: str, box: QComboBox) -> None:
        """Show the option that was chosen last, if there still is one, and note the next."""
        with QSignalBlocker(box):
            box.setCurrentText(self.text(key))
        box.currentTextChanged.connect(partial(self.setValue, key))

    def blob(self, key: str) -> QByteArray:
        value = self.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()
