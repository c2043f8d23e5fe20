import shutil
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks these libraries")

LDD = """
printf '\\tlibc.so.6 => /lib/libc.so.6 (0x7f00)\\n'
[ -e "$HOME/installed" ] || printf '\\t%s => not found\\n' libxcb-icccm.so.4 libEGL.so.1 libEGL.so.1
"""
APT_INSTALL = "apt-get install -y --no-install-recommends libegl1 libxcb-icccm4"


class System:
    """A machine whose only programs are stand-ins, so nothing real can be installed."""

    def __init__(self, home, program, qt_libraries):
        self.home, self.program, self.qt_libraries = home, program, qt_libraries

    def add(self, name, body):
        self.program(self.home / "bin" / name, body)

    def add_manager(self, name, *, works=True):
        effect = ': > "$HOME/installed"' if works else "exit 100"
        self.add(name, f'echo {name} "$@" >> "$HOME/log"; {effect}')

    def provide(self):
        said = []
        self.qt_libraries.provide(self.home, said.append, offscreen=False)
        return "\n".join(said)

    @property
    def commands(self):
        return (self.home / "log").read_text().splitlines()


@pytest.fixture
def system(tmp_path, monkeypatch, program, qt_libraries):
    system = System(tmp_path, program, qt_libraries)
    system.add("ldd", LDD)
    system.add("fc-list", "echo DejaVuSans.ttf")
    (tmp_path / "bin" / "env").symlink_to(shutil.which("env"))
    (tmp_path / "log").touch()
    plugins = tmp_path / "lib/python3.11/site-packages/PySide6/Qt/plugins/platforms"
    plugins.mkdir(parents=True)
    (plugins / "libqxcb.so").touch()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr("os.geteuid", lambda: 0)
    return system


@pytest.mark.parametrize(
    ("manager", "install"),
    [
        ("apt-get", APT_INSTALL),
        ("dnf", "dnf install -y libEGL.so.1()(64bit) libxcb-icccm.so.4()(64bit)"),
        ("pacman", "pacman -S --needed --noconfirm libglvnd xcb-util-wm"),
        (
            "zypper",
            "zypper --non-interactive install libEGL.so.1()(64bit) libxcb-icccm.so.4()(64bit)",
        ),
    ],
)
def test_root_installs_just_what_is_missing_once(system, manager, install):
    system.add_manager(manager)
    assert "lacks" not in system.provide()
    assert system.commands[-1] == install
    before = system.commands
    assert system.provide() == ""
    assert system.commands == before


def test_sudo_is_used_if_it_needs_no_password(system, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    system.add_manager("apt-get")
    system.add("true", "")
    system.add("sudo", '[ "$1" = -n ] && shift && exec "$@"')
    system.provide()
    assert system.commands == ["apt-get update", APT_INSTALL]


@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt-get", f"sudo apt-get update; sudo {APT_INSTALL}"),
        ("dnf", "sudo dnf install -y 'libEGL.so.1()(64bit)' 'libxcb-icccm.so.4()(64bit)'"),
    ],
)
def test_other_users_get_the_exact_command(system, monkeypatch, manager, line):
    monkeypatch.setattr("os.geteuid", lambda: 1000)
    system.add_manager(manager)
    system.add("sudo", "exit 1")
    assert f"    {line}\n" in system.provide()
    assert system.commands == []


def test_a_failed_installation_ends_with_the_command(system):
    system.add_manager("apt-get", works=False)
    assert APT_INSTALL in system.provide()


def test_an_unknown_system_is_told_the_libraries(system):
    assert "find: libEGL.so.1, libxcb-icccm.so.4." in system.provide()


def test_an_unknown_library_is_named_and_the_rest_installed(system):
    system.add("ldd", f"{LDD}\necho 'libnew.so.9 => not found'")
    system.add_manager("apt-get")
    assert "find: libnew.so.9." in system.provide()
    assert system.commands[-1] == APT_INSTALL


def test_a_system_without_fonts_gets_one(system):
    system.add("fc-list", "")
    system.add_manager("apt-get")
    system.provide()
    assert "fonts-dejavu-core" in system.commands[-1]


def test_fonts_are_found_without_fontconfigs_tools(system, qt_libraries, monkeypatch):
    (system.home / "bin" / "fc-list").unlink()
    monkeypatch.setattr(qt_libraries, "FONT_FOLDERS", ("~/fonts",))
    assert not qt_libraries.has_font()
    (system.home / "fonts" / "sans").mkdir(parents=True)
    (system.home / "fonts" / "sans" / "Sans.ttf").touch()
    assert qt_libraries.has_font()


@pytest.mark.parametrize(
    ("offscreen", "plugin"), [(True, "libqoffscreen.so"), (False, "libqxcb.so")]
)
def test_the_installed_qt_has_its_files_where_they_are_sought(qt_libraries, offscreen, plugin):
    import PySide6

    environment = Path(PySide6.__file__).parents[4]
    names = {file.name for file in qt_libraries.qt_files(environment, offscreen=offscreen)}
    assert {"libQt6Widgets.so.6", plugin} <= names
