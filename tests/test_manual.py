"""The manual's code, run as it is printed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from bcigui.cli import main

ROOT = Path(__file__).parents[1]


@pytest.fixture
def beside_the_runs(data, tmp_path, monkeypatch):
    for run in (data / "eegmmidb").glob("S007*"):
        shutil.copyfile(run, tmp_path / run.name)
    monkeypatch.chdir(tmp_path)


def test_the_python_example(beside_the_runs):
    names = {}
    exec(
        re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S)[1],
        names,
    )
    assert names["scores"].above_chance


def test_the_readmes_commands(beside_the_runs):
    lines = re.findall(
        r"^bcigui ((?:train|evaluate) .*)", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    assert [CliRunner().invoke(main, shlex.split(line)).exit_code for line in lines] == [0, 0]


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
