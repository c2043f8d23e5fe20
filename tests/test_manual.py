"""The manual's commands and code, run as they are printed."""

import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import bcigui
from bcigui.cli import main, window
from bcigui.experiment.outputs.lsl_outlets import LslOutlets
from bcigui.loop.decision import decisions_in
from tests import material
from tests.live.bench import command, output_of
from tests.plugin_material import EXAMPLE, example_installed, installed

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
    with example_installed(Path.cwd()):
        for words in commands(page):
            if "--scheduler" not in words:  # tests/study starts one
                result = CliRunner().invoke(main, words)
                assert result.exit_code == 0, result.output


def test_the_python_example(beside_the_runs):
    names = {}
    exec(blocks("docs/python.md", "python")[0], names)
    assert names["scores"].above_chance


def test_the_manual_prints_the_example_package_as_it_is():
    shown = blocks("docs/extending.md", "python") + blocks("docs/extending.md", "toml")
    for name in ("decoder.py", "feedback.py", "view.py"):
        assert (EXAMPLE / "bcigui_example" / name).read_text("utf-8") in shown
    assert shown[-1] in (EXAMPLE / "pyproject.toml").read_text("utf-8")
    used = {name for code in shown for name in re.findall(r"\bbcigui\.(\w+)", code)}
    assert used - {"decoders", "feedback"} <= set(bcigui.__all__)


def test_the_manuals_device_and_output_work(tmp_path):
    *_, device, output = blocks("docs/extending.md", "python")
    entries = {"bcigui.devices": {"noise": "d:Noise"}, "bcigui.outputs": {"file": "o:TextFile"}}
    model = bcigui.train(
        material.recording(2), "dbda", channels=["C3", "C4"], spatial_filter="none"
    )
    # The device makes up noise, which the signal guard would rightly take for no EEG.
    bcigui.save_model(replace(model, norms=None, task_spectra=None), tmp_path / "m.bcimodel")
    words = ("--device", "noise", "--model", tmp_path / "m.bcimodel", "--duration", 2, "--output")
    with (
        installed(tmp_path, entries, {"d": device, "o": output}),
        command("run", *words, f"file://{tmp_path / 'out.txt'}") as process,
    ):
        output_of(process)
    lines = (tmp_path / "out.txt").read_text().splitlines()
    assert set(lines[:4]) <= set(model.tasks)
    assert lines[-1] == "stop"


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
