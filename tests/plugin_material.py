"""Installs plug-ins for a test, as a dist-info folder that other processes find too."""

import importlib
import os
import sys
import tomllib
from contextlib import contextmanager
from pathlib import Path
from textwrap import dedent

import pytest

from bcigui.common.plugins import Seam

EXAMPLE = Path(__file__).parents[1] / "docs" / "example_plugin"


@contextmanager
def installed(folder, entry_points, modules=None, version="1.0", package="mine", paths=()):
    """`entry_points` is {group: {name: "module:object"}}, and `modules` is {name: source}.

    Afterwards the package is gone as if uninstalled: no seam and no import remembers it.
    """
    site = Path(folder) / f"site-{package}"
    info = site / f"{package.replace('-', '_')}.dist-info"
    info.mkdir(parents=True, exist_ok=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: {version}\n")
    (info / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in entries.items())
            for group, entries in entry_points.items()
        )
    )
    for name, source in (modules or {}).items():
        (site / f"{name}.py").write_text(dedent(source), "utf-8")
    places = [str(site), *map(str, paths)]
    targets = (target for entries in entry_points.values() for target in entries.values())
    roots = {*(modules or ()), *(each.partition(":")[0].partition(".")[0] for each in targets)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "path", [*places, *sys.path])
        patch.setenv("PYTHONPATH", os.pathsep.join(places), prepend=os.pathsep)
        # A module that is rewritten within a second would come from its old bytecode.
        patch.setattr(sys, "dont_write_bytecode", True)
        patch.setenv("PYTHONDONTWRITEBYTECODE", "1")
        importlib.invalidate_caches()
        try:
            yield site
        finally:
            _forget(roots - {"bcigui", "tests"}, entry_points)


def example_installed(folder):
    """The package in docs/example_plugin, with the entry points of its pyproject.toml."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text("utf-8"))["project"]
    entries, version, name = (project[key] for key in ("entry-points", "version", "name"))
    return installed(folder, entries, version=version, package=name, paths=[EXAMPLE])


def decoders_installed(folder, source, *names, version="1.0"):
    """One module, after `import bcigui`. Its object `a_b` becomes the decoder `a-b`."""
    entries = {name: f"my_decoders:{name.replace('-', '_')}" for name in names}
    modules = {"my_decoders": "import bcigui\n" + dedent(source)}
    return installed(folder, {"bcigui.decoders": entries}, modules, version)


def _forget(roots, entry_points):
    for name in [name for name in sys.modules if name.partition(".")[0] in roots]:
        del sys.modules[name]
    modules = [module for name, module in list(sys.modules.items()) if name.startswith("bcigui.")]
    for seam in {each for m in modules for each in vars(m).values() if isinstance(each, Seam)}:
        for name in entry_points.get(seam.group, ()):
            seam._loaded.pop(name, None)
            seam._failed.pop(name, None)
