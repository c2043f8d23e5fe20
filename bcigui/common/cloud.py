"""Whether a folder is synchronised to a cloud, as far as names and marks on the disk show."""

import os
import re
from contextlib import suppress
from pathlib import Path

from bcigui.common.errors import BciguiError
from bcigui.common.folders import settings_folder
from bcigui.common.json_files import read_json, write_json

_FOLDER_NAMES = {
    "OneDrive": r"OneDrive( ?-.+)?",
    "Dropbox": r"Dropbox( \(.+\))?|.+ Dropbox",
    "iCloud": r"Mobile Documents|iCloud ?Drive",
    "Google Drive": r"Google ?Drive(-.+)?|My Drive|Shared drives",
    "Nextcloud": r"Nextcloud\d*",
    "ownCloud": r"ownCloud\d*",
    "Box": r"Box Sync|Box-Box",
    "a cloud service": r"CloudStorage",
}
_MARKS = {"Dropbox": ".dropbox.cache", "Nextcloud": ".nextcloudsync.log"}
_ONEDRIVE_VARIABLES = ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")
_ICLOUD = "Library/Mobile Documents/com~apple~CloudDocs"


def cloud_of(folder: Path) -> tuple[str, Path] | None:
    """The service, and the folder that it synchronises."""
    with suppress(OSError, RuntimeError):
        folder, roots = folder.resolve(), _known_roots()
        for each in (folder, *folder.parents):
            services = [
                *(name for name, root in roots if root == each),
                *(name for name, form in _FOLDER_NAMES.items() if re.fullmatch(form, each.name)),
                *(name for name, mark in _MARKS.items() if os.path.lexists(each / mark)),
            ]
            if services:
                return services[0], each
    return None


def new_cloud_warning(folder: Path) -> str:
    """A warning the first time that it is asked about a synchronised place, and otherwise ''."""
    if not (cloud := cloud_of(folder)):
        return ""
    service, root = cloud
    told = read_json(path := settings_folder() / "cloud.json")
    if str(root) in told:
        return ""
    with suppress(BciguiError):  # then it is said again
        write_json(path, told | {str(root): service})
    return (
        f"{folder} is synchronised by {service}. That uploads the subjects' EEG, and can hold up "
        "a file while it is saved. Record to another folder unless that is meant."
    )


def _known_roots() -> list[tuple[str, Path]]:
    """Those whose names do not show it. macOS leaves Documents in its place, and links to it."""
    roots = [("OneDrive", Path(at)) for at in map(os.environ.get, _ONEDRIVE_VARIABLES) if at]
    for name in ("Documents", "Desktop"):
        if os.path.lexists(Path.home() / _ICLOUD / name):
            roots.append(("iCloud", Path.home() / name))
    return [(service, root.resolve()) for service, root in roots]
