"""Find and install the Linux system libraries that PySide6's wheel needs but does not carry."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

FONT = "a font"  # listed like a library: without one, Qt draws no text
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")

# What is missing, its Debian package, its Arch package.
PACKAGES = (
    (FONT, "fonts-dejavu-core", "ttf-dejavu"),
    ("libEGL.so.1", "libegl1", "libglvnd"),
    ("libGL.so.1", "libgl1", "libglvnd"),
    ("libX11-xcb.so.1", "libx11-xcb1", "libx11"),
    ("libX11.so.6", "libx11-6", "libx11"),
    ("libdbus-1.so.3", "libdbus-1-3", "dbus"),
    ("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    ("libfreetype.so.6", "libfreetype6", "freetype2"),
    ("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
    ("libgthread-2.0.so.0", "libglib2.0-0", "glib2"),
    ("libwayland-client.so.0", "libwayland-client0", "wayland"),
    ("libwayland-cursor.so.0", "libwayland-cursor0", "wayland"),
    ("libwayland-egl.so.1", "libwayland-egl1", "wayland"),
    ("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    ("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    ("libxcb-image.so.0", "libxcb-image0", "xcb-util-image"),
    ("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    ("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
    ("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil"),
    ("libxcb-render.so.0", "libxcb-render0", "libxcb"),
    ("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    ("libxcb-shm.so.0", "libxcb-shm0", "libxcb"),
    ("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
    ("libxcb-util.so.1", "libxcb-util1", "xcb-util"),
    ("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
    ("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb"),
    ("libxcb.so.1", "libxcb1", "libxcb"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
    ("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon"),
    ("libz.so.1", "zlib1g", "zlib"),
    ("libzstd.so.1", "libzstd1", "zstd"),
)


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


@dataclass(frozen=True)
class PackageManager:
    install: tuple[str, ...]
    names: Mapping[str, str]
    refresh: tuple[str, ...] = ()
    by_library: bool = False  # RPM finds a package from the name of a library in it

    def package(self, missing: str) -> str | None:
        return self.names.get(missing, f"{missing}()(64bit)" if self.by_library else None)

    def commands(self, packages: Sequence[str]) -> list[list[str]]:
        install = [*self.install, *packages]
        return [list(self.refresh), install] if self.refresh else [install]

    def command_line(self, packages: Sequence[str]) -> str:
        """Return the line that the user can paste into a shell."""
        sudo = [] if is_root() else ["sudo"]
        # Not &&: one unreachable repository fails the refresh, and the rest still serve.
        return "; ".join(shlex.join(sudo + command) for command in self.commands(packages))


APT = PackageManager(
    ("apt-get", "install", "-y", "--no-install-recommends"),
    {missing: debian for missing, debian, _ in PACKAGES},
    refresh=("apt-get", "update"),
)
DNF = PackageManager(("dnf", "install", "-y"), {FONT: "dejavu-sans-fonts"}, by_library=True)
PACMAN = PackageManager(
    ("pacman", "-S", "--needed", "--noconfirm"), {missing: arch for missing, _, arch in PACKAGES}
)
ZYPPER = PackageManager(
    ("zypper", "--non-interactive", "install"), {FONT: "dejavu-fonts"}, by_library=True
)


def find_manager() -> PackageManager | None:
    return next((m for m in (APT, DNF, PACMAN, ZYPPER) if shutil.which(m.install[0])), None)


def qt_files(environment: Path, *, offscreen: bool) -> list[Path]:
    """Return the parts of Qt that will be loaded: the widgets and a platform plugin."""
    # xcb even under Wayland, because Qt falls back on it.
    plugins = ["offscreen" if offscreen else "xcb"]
    if not offscreen and os.environ.get("WAYLAND_DISPLAY"):
        plugins.append("wayland*")
    patterns = ["lib/libQt6Widgets.so.6", *(f"plugins/platforms/libq{p}.so" for p in plugins)]
    qt = "lib/python*/site-packages/PySide6/Qt"
    return [file for pattern in patterns for file in environment.glob(f"{qt}/{pattern}")]


def unresolved(files: Sequence[Path]) -> list[str]:
    """Return the libraries that the files need and the loader cannot find."""
    if not files or not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *files], capture_output=True, text=True, errors="replace")
    return sorted(set(re.findall(r"(\S+) => not found", listing.stdout)))


def has_font() -> bool:
    if shutil.which("fc-list"):
        return bool(subprocess.run(["fc-list"], capture_output=True).stdout.strip())
    folders = (Path(folder).expanduser() for folder in FONT_FOLDERS)
    return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)


def find_missing(files: Sequence[Path]) -> list[str]:
    return unresolved(files) + ([] if has_font() else [FONT])


def root_prefix() -> list[str] | None:
    """Return what goes before a command to run it as root, or None if that needs a password."""
    if is_root():
        return []
    sudo = ["sudo", "-n"]
    if (
        shutil.which("sudo")
        and subprocess.run([*sudo, "true"], capture_output=True).returncode == 0
    ):
        return sudo
    return None


def packages_for(manager: PackageManager, missing: Sequence[str]) -> list[str]:
    return sorted({package for package in map(manager.package, missing) if package})


def advice(manager: PackageManager | None, missing: Sequence[str]) -> str:
    lines = [f"Qt needs these, which this system lacks: {', '.join(missing)}."]
    if manager and any(map(manager.package, missing)):
        command = manager.command_line(packages_for(manager, missing))
        lines.append(f"Install them, then run this again:\n\n    {command}\n")
    unknown = [name for name in missing if not (manager and manager.package(name))]
    if unknown:
        lines.append(f"Use the system's package manager to find: {', '.join(unknown)}.")
    return "\n".join(lines)


def provide(environment: Path, say: Callable[[str], None], *, offscreen: bool) -> None:
    """Install what the environment's Qt lacks if that is allowed, and otherwise say how to."""
    files = qt_files(environment, offscreen=offscreen)
    missing = find_missing(files)
    if not missing:
        return
    manager = find_manager()
    packages = packages_for(manager, missing) if manager else []
    if manager and packages and (prefix := root_prefix()) is not None:
        say(f"Installing system packages that Qt needs: {' '.join(packages)}")
        for command in manager.commands(packages):
            # os.environ would not get through sudo.
            unattended = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command]
            # Not subprocess.run, which on Ctrl-C kills the manager halfway through a write.
            with subprocess.Popen(unattended, stdin=subprocess.DEVNULL, stdout=sys.stderr):
                pass
        missing = find_missing(files)
    if missing:
        say(advice(manager, missing))
