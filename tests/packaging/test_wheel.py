"""The wheel, built from the sdist as an installer would, and run outside the checkout."""

import ast
import json
import os
import re
import subprocess
import sys
import tarfile
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def python(*arguments, folder, **variables):
    result = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONUTF8": "1"} | variables,
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def files_in(folder):
    files = (file for file in folder.rglob("*") if "__pycache__" not in file.parts)
    return {file.relative_to(folder).as_posix() for file in files if file.is_file()}


def names(requirements):
    return {canonicalize_name(Requirement(each).name) for each in requirements}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel").resolve()
    python("-m", "hatchling", "build", "-t", "sdist", "-d", folder, folder=ROOT)
    with tarfile.open(next(folder.glob("*.tar.gz"))) as sdist:
        for member in sdist:  # not extractall, whose filter early 3.11s lack and later ones want
            path = folder / "source" / member.name.partition("/")[2]
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(sdist.extractfile(member).read())
    python("-m", "hatchling", "build", "-t", "wheel", "-d", folder, folder=folder / "source")
    options = ["--isolated", "--no-deps", "--no-index", "--no-compile", "--target", "my site"]
    python("-m", "pip", "install", *options, next(folder.glob("*.whl")), folder=folder)
    return folder / "my site"


def test_the_wheel_holds_the_resources_the_licence_and_the_command(site):
    assert files_in(site / "bcigui/_resources") == files_in(ROOT / "resources")
    (wheel,) = metadata.distributions(path=[str(site)])
    assert wheel.metadata["License-Expression"] == "MIT"
    assert wheel.read_text("licenses/LICENSE") == (ROOT / "LICENSE").read_text("utf-8")
    assert wheel.entry_points["bcigui"].value == "bcigui.cli:main"


def test_the_wheel_runs_the_demo_the_wizard_and_a_report(site, tmp_path):
    tour = Path(__file__).with_name("tour.py")
    *printed, last = python(tour, folder=tmp_path, PYTHONPATH=str(site)).splitlines()
    assert any(line.startswith("Targets reached") for line in printed)
    assert "data:image/svg+xml" in (tmp_path / "report.html").read_text("utf-8")
    assert list(tmp_path.glob("home/logs/*")) == []

    opened = set(map(Path, json.loads(last)))
    checkout = {ROOT / "bcigui", ROOT / "resources"}
    assert [path for path in opened if checkout.intersection(path.parents)] == []
    used = ("ui/wizard/wizard.py", "_resources/arenas/flat.toml", "_resources/report/session.html")
    assert {site / "bcigui" / name for name in used} <= opened


def test_the_declared_packages_are_those_that_the_code_imports():
    modules = set()
    for file in (ROOT / "bcigui").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    homes = metadata.packages_distributions()
    # Its add-ons share the folder, and it pins its own shiboken6.
    homes["PySide6"] = homes["shiboken6"] = ["PySide6-Essentials"]
    imported = names(homes[name][0] for name in modules - sys.stdlib_module_names - {"bcigui"})
    extras = PROJECT["optional-dependencies"]
    assert imported == names([*PROJECT["dependencies"], *extras["bids"], *extras["dask"]])


def test_the_constraints_are_plain_versions_that_meet_every_requirement():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    lines = [line for line in lines if not line.startswith("#")]
    assert [line for line in lines if not re.fullmatch(r"[\w-]+==[\w.]+( ; [^/]+)?", line)] == []
    extras = PROJECT["optional-dependencies"].values()
    wanted = [Requirement(each) for group in (PROJECT["dependencies"], *extras) for each in group]
    for version in ("3.11", "3.13"):
        system = {"python_version": version, "python_full_version": f"{version}.0"}
        pins = [p for p in map(Requirement, lines) if not p.marker or p.marker.evaluate(system)]
        versions = {pin.name: next(iter(pin.specifier)).version for pin in pins}
        assert len(versions) == len(pins)
        for each in wanted:
            assert each.name == "bcigui" or versions[canonicalize_name(each.name)] in each.specifier
