"""What the window remembers from one start to the next."""

from PySide6.QtCore import QByteArray, QSettings

from bcigui.common.folders import settings_folder


class Preferences(QSettings):
    def __init__(self) -> None:
        super().__init__(str(settings_folder() / "window.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self.value(key)
        return value if isinstance(value, str) else default

    def blob(self, key: str) -> QByteArray:
        value = self.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()
