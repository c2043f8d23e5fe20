"""The manual's commands and code, run as they are printed."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from bcigui.cli import main, window
from bcigui.decoders.presets import PRESETS
from bcigui.experiment.outputs.lsl_outlets import LslOutlets
from bcigui.loop.decision import decisions_in
from tests import material

ROOT = Path(__file__).parents[1]
PAGES = (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("bcigui ")]


@pytest.fixture
def beside_the_runs(data, tmp_path, monkeypatch):
    for run in (data / "eegmmidb").glob("S007*"):
        shutil.copyfile(run, tmp_path / run.name)
    shutil.copyfile(next(material.STORED.glob("v1/S001/*/*.xdf")), tmp_path / "run-01_graz.xdf")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda p: p.name)
def test_the_commands(page, beside_the_runs, monkeypatch):
    # The window has tests of its own, and would wait here for someone to close it.
    monkeypatch.setattr(window, "window_runner", lambda: lambda **_: 0)
    if page.name == "studies.md":  # one of its subjects; tests/study runs all seven
        study = re.sub(r"(?m)^subjects = .*", 'subjects = "S007"', blocks(page, "toml")[0])
        Path("imagery.toml").write_text(study)
    for words in commands(page):
        if "--scheduler" not in words:  # tests/study starts one
            result = CliRunner().invoke(main, words)
            assert result.exit_code == 0, result.output


def test_the_python_example(beside_the_runs):
    names = {}
    exec(blocks("docs/python.md", "python")[0], names)
    assert names["scores"].above_chance


def test_the_extensions(monkeypatch):
    monkeypatch.setitem(PRESETS, "power", None)  # so that it is gone afterwards
    names = {"__name__": "builtins"}
    exec("\n".join(blocks("docs/extending.md", "python")), names)
    counts = names["tally"].view()
    assert counts["left"] > sum(counts.values()) / 2


def test_the_client_follows_decisions_and_stops_without_them():
    model, publisher = material.model(), LslOutlets("manual")
    publisher.announce(model)
    decisions = model.start(material.recording().signal).push(material.recording().read(0, 500))
    program = [sys.executable, "-c", blocks("docs/amplifiers.md", "python")[0]]
    with subprocess.Popen(program, stdout=subprocess.PIPE, text=True) as client:
        try:
            assert client.stdout.readline() == "stop\n"
            while (line := client.stdout.readline().strip()) == "stop":
                publisher.send(decisions_in(decisions, model.tasks)[-1], 0.0)
        finally:
            client.kill()
            publisher.close()
    assert line in model.tasks


def test_every_option_is_in_the_manual():
    manual, context = "".join(page.read_text("utf-8") for page in PAGES), click.Context(main)
    for name in main.list_commands(context):
        for option in main.get_command(context, name).params:
            spellings = [*option.opts, *option.secondary_opts]
            if isinstance(option, click.Option) and not option.hidden:
                assert any(each in manual for each in spellings), spellings


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
            target = page.parent / name if name else page
            assert target.exists(), f"{page.name}: {name}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                slugs = [
                    re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
                ]
                assert anchor in slugs, f"{page.name}: {name}#{anchor}"
