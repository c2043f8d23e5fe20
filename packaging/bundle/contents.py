"""What goes into the bundle, beyond what PyInstaller finds by following imports."""

import re
import subprocess
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

# Optional imports of the libraries. Left alone, they would come along wherever they are installed.
LEFT_OUT = (
    *("IPython", "PyQt5", "PyQt6", "PySide2", "cupy", "dask", "distributed", "hypothesis", "jax"),
    *("mne_lsl", "mypy", "numba", "pandas", "pykalman", "pytest", "rich", "setuptools", "tkinter"),
    *("torch", "tornado", "pydantic.mypy", "pydantic.v1.mypy", "PySide6.QtTest"),
    "readline",  # under the GPL
)
# Qt's plugins that bcigui does not use. The first three pull in large or GPL-only libraries.
_UNUSED_QT = re.compile(
    r"virtualkeyboard|qpdf|qgtk3|eglfs|egldeviceintegrations|linuxfb|minimalegl|qvnc|vkkhrdisplay"
    r"|plugins.(generic|tls|networkinformation)",
    re.IGNORECASE,
)
_NOTICE = re.compile(r"METADATA$|LICEN[CS]E|COPYING|NOTICE|sboms", re.IGNORECASE)

Entry = tuple[str, str, str]
"""PyInstaller's: the place in the bundle, the source, and the kind."""


def own_modules(root: Path) -> list[str]:
    """All of them, because the commands and the API are imported by name."""
    files = (file.relative_to(root).with_suffix("") for file in (root / "bcigui").rglob("*.py"))
    names = (".".join(file.parts).removesuffix(".__init__") for file in files)
    return sorted(name for name in names if name != "bcigui.__main__")


def without_unused_qt(entries: Iterable[Entry]) -> list[Entry]:
    """On Linux the system libraries that only those plugins needed go too, such as all of GTK."""
    kept = [entry for entry in entries if not _UNUSED_QT.search(entry[0])]
    if sys.platform != "linux":
        return kept
    binaries = [entry for entry in kept if entry[2] in ("BINARY", "EXTENSION")]
    system = {name for name, *_ in binaries if re.fullmatch(r"lib(?!python)[^/]+", name)}
    users = [source for name, source, _ in binaries if name not in system]
    listing = subprocess.run(["ldd", *users], capture_output=True, text=True, errors="replace")
    unused = system - set(listing.stdout.split())
    return [entry for entry in kept if entry[0] not in unused]


def notices(modules: Iterable[str]) -> list[Entry]:
    """The versions and licences of the packages that these modules come from, as bundle entries.

    Reports name the versions, and some packages read their own.
    """
    homes = metadata.packages_distributions()
    names = {name for module in modules for name in homes.get(module.partition(".")[0], ())}
    return [
        (str(Path(file)), str(file.locate()), "DATA")
        for name in sorted(names - {"bcigui"})
        for file in metadata.files(name) or ()
        if file.parts[0].endswith(".dist-info") and _NOTICE.search(str(file))
    ]
