"""What all reports share. Templates are in resources/report and extend base.html."""

import base64
import io
import os
import platform
import shlex
import subprocess
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup

import bcigui
from bcigui.common.file_kinds import require_replaceable, starting_with
from bcigui.common.files import replacing, resource_path
from bcigui.evaluation.wording import interval_text, number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

is_report = starting_with(b"<!DOCTYPE html>\n<!-- bcigui report -->")

_LIBRARIES = ("numpy", "scipy", "scikit-learn", "pyriemann", "mne", "pyxdf", "matplotlib")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name such as $x$ stays text
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "svg.hashsalt": "bcigui",
}
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}
_STYLE_LOCK = threading.RLock()  # matplotlib's settings are global


def write_page(template_name: str, path: Path, **values: Any) -> None:
    """Every value is escaped. Templates get the filters `percent`, `number` and `interval`."""
    require_replaceable(path, is_report)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_path("report")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"percent": percent, "number": number, "interval": interval_text}
    environment.globals |= {"versions": versions, "written": f"{datetime.now():%Y-%m-%d %H:%M}"}
    page = environment.get_template(template_name).render(values)
    with replacing(path) as file:
        file.write(page.encode("utf-8", errors="replace"))


@contextmanager
def figure_style() -> Iterator[None]:
    """Build a `Figure` inside this. It sets the reports' look, whatever the user's matplotlibrc."""
    from matplotlib import style

    with _STYLE_LOCK, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def inline_image(figure: "Figure", description: str, kind: str = "svg") -> Markup:
    """An <img> that holds the figure. Take "png" for a figure of many thousand points."""
    content = io.BytesIO()
    with figure_style():
        figure.savefig(content, format=kind, dpi=160, metadata={"Date": None})
    return Markup('<img src="data:{};base64,{}" alt="{}">').format(
        _MEDIA_TYPES[kind], base64.b64encode(content.getvalue()).decode(), description
    )


def versions() -> dict[str, str]:
    """Of bcigui, Python, the system, and the libraries on which results depend."""
    found = {"bcigui": bcigui.__version__, "Python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):  # a bundle may carry no metadata
            found[name] = metadata.version(name)
    return found | {"System": f"{platform.system()} {platform.machine()}"}


def command_text(*words: object) -> str:
    """A command as this system's shell takes it."""
    texts = [str(word) for word in words]
    return subprocess.list2cmdline(texts) if os.name == "nt" else shlex.join(texts)
