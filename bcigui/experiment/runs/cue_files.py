"""What a protocol shows and plays for one task."""

import wave
from pathlib import Path, PureWindowsPath
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, StringConstraints

from bcigui.common.errors import BciguiError

Text = Annotated[str, StringConstraints(max_length=200)]
LONGEST_SOUND_SECONDS = 4
_PICTURES = (".png", ".jpg", ".jpeg")


def _beside_the_protocol(name: str) -> str:
    """So that a folder of protocols can be passed on, and names nothing else on a computer."""
    path = PureWindowsPath(name)  # which knows both kinds of slash
    if path.anchor or ".." in path.parts or not path.parts:
        raise ValueError("name a file in the protocol's folder, or below it")
    return path.as_posix()


FileName = Annotated[str, AfterValidator(_beside_the_protocol)]


class Cue(BaseModel):
    """The text takes the place of the task's name, and the picture that of its symbol."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    text: Text | None = None
    picture: FileName | None = None
    sound: FileName | None = None

    def check_files(self, protocol: Path) -> None:
        for name in filter(None, (self.picture, self.sound)):
            if not (protocol.parent / name).is_file():
                raise BciguiError(f"{protocol} names {name}, which is missing. Put it beside it.")
        if self.picture and not self.picture.lower().endswith(_PICTURES):
            raise BciguiError(f"{protocol} names the picture {self.picture}. Use PNG or JPEG.")
        if self.sound and not 0 < _seconds(protocol.parent / self.sound) <= LONGEST_SOUND_SECONDS:
            raise BciguiError(
                f"{protocol} names the sound {self.sound}, which cannot be used. Save it as plain "
                f"PCM WAV of at most {LONGEST_SOUND_SECONDS} s."
            )


def _seconds(path: Path) -> float:
    try:
        with path.open("rb") as file, wave.open(file) as sound:
            return sound.getnframes() / sound.getframerate()
    except (wave.Error, EOFError, RuntimeError, ZeroDivisionError):
        return 0.0
