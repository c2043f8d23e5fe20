"""The parts of the bundle's build. PyInstaller itself takes minutes, and is not run here."""

import configparser
import importlib
import sys
from pathlib import Path, PurePosixPath

import pytest
from click.testing import CliRunner
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def part(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "packaging/bundle")
    return importlib.import_module


def test_the_icons_are_drawn_from_the_svg(part, tmp_path):
    part("icons").write_icons(ROOT / "resources/icons/bcigui.svg", tmp_path)
    for name, side in (("bcigui.ico", 256), ("bcigui.icns", 1024)):
        with Image.open(tmp_path / name) as icon:
            pixels = icon.convert("RGBA")
        assert pixels.size == (side, side)
        assert pixels.getpixel((0, 0))[3] == 0
        assert pixels.getpixel((side // 2, side // 8)) == (0x24, 0x56, 0xC4, 255)


def test_modules_that_are_imported_by_name_and_licences_go_in(part):
    contents = part("contents")
    assert {"bcigui.api", "bcigui.cli", "bcigui.cli.select_tasks"} < {*contents.own_modules(ROOT)}
    names = {Path(source).name for _, source, _ in contents.notices(["click.core", "os"])}
    assert {name.partition(".")[0] for name in names} == {"METADATA", "LICENSE"}


def test_a_folder_that_is_no_bundle_is_not_built_over(part, tmp_path):
    (tmp_path / "bcigui/S001").mkdir(parents=True)
    result = CliRunner().invoke(part("make").main, [str(tmp_path)])
    assert (result.exit_code, "would be lost" in result.output) == (1, True)
    assert (tmp_path / "bcigui/S001").is_dir()


def test_a_licence_text_that_the_system_lacks_is_named(part, tmp_path):
    (tmp_path / "common-licenses").mkdir()
    (tmp_path / "common-licenses/GPL-3").write_text("the text")
    assert part("make").add_notices(tmp_path, shared=tmp_path) == ["LGPL-3.0.txt"]
    assert (tmp_path / "GPL-3.0.txt").read_text() == "the text"


def test_the_programs_path_stays_one_argument(part):
    entry = configparser.ConfigParser(interpolation=None)
    entry.read_string(part("desktop_entry").entry_text(PurePosixPath('/my "lab"/5% $x/bcigui')))
    assert entry["Desktop Entry"]["Exec"] == r'"/my \\"lab\\"/5%% \\$x/bcigui" %f'


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are Linux's")
def test_the_menu_entry_comes_and_goes(part, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    for arguments, expected in (([], {"bcigui.desktop", "bcigui.svg"}), (["--remove"], set())):
        assert CliRunner().invoke(part("desktop_entry").command, arguments).exit_code == 0
        assert {file.name for file in tmp_path.rglob("*.*")} == expected
