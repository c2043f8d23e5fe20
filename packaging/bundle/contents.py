"""What goes into the bundle, beyond what PyInstaller finds by following imports."""

import re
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


def own_modules(root: Path) -> list[str]:
    """All of them, because the commands and the API are imported by name."""
    files = (file.relative_to(root).with_suffix("") for file in (root / "bcigui").rglob("*.py"))
    names = (".".join(file.parts).removesuffix(".__init__") for file in files)
    return sorted(name for name in names if name != "bcigui.__main__")


def is_unused_qt(destination: str) -> bool:
    return bool(_UNUSED_QT.search(destination))


def notices(modules: Iterable[str]) -> list[tuple[str, str, str]]:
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
