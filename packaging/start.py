"""Set bcigui up in the checkout's .venv, then run it. Needs nothing but Python.

python packaging/start.py                 open the window
python packaging/start.py demo            the demo; in the terminal if no window can open
python packaging/start.py test [ARGS]     the tests; ARGS go to pytest
python packaging/start.py lint            ruff, mypy and the import contracts
python packaging/start.py setup           only install what the tests and lint need
python packaging/start.py bundle [FOLDER] build the desktop bundle, in dist by default
python packaging/start.py ARGS            any other bcigui command, such as: info FILE
"""

# This file keeps to the syntax of Python 3.6, so that an old Python reaches the message below.
# Python 2 stops at the message's first line, and shows it with its SyntaxError.
import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        f"bcigui needs Python 3.11 or later; try python3. This is {sys.version.split()[0]}.\n"
        "Or install a newer one from https://www.python.org/downloads/ and run this again with it."
    )

import contextlib
import hashlib
import json
import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import qt_libraries
import uv_settings

ROOT = Path(__file__).resolve().parent.parent
INTERRUPTED = 130  # what a shell reports after Ctrl-C
EXTRAS = {
    "test": ["test"],
    "lint": ["test", "lint"],
    "setup": ["test", "lint"],
    "bundle": ["bundle"],
}
# Wheels only: for a Python that is newer than a pinned version, a compiler would run for an hour.
KNOWN_GOOD = ("--only-binary", ":all:", "--no-binary", "bcigui", "--constraint", "constraints.txt")
# More workers than a small machine has cores, as many tests only wait.
PARALLEL = ["-n", "3", "--dist", "loadfile"]
HELP = {"-h", "--help"}


class SetupError(Exception):
    """Set-up cannot go on. The message says what the user can do."""


def say(message: str) -> None:
    # Standard output belongs to the command, which may be printing JSON.
    print(message, file=sys.stderr, flush=True)


def run(
    command: Sequence[str | Path], *, to_stderr: bool = False, env: Mapping[str, str] | None = None
) -> int:
    """Run a command to its end and return its exit code as a shell would report it."""
    process = subprocess.Popen(command, stdout=sys.stderr if to_stderr else None, env=env)
    while process.returncode is None:
        # The child gets Ctrl-C too. subprocess.run would kill it while it closes a recording.
        with contextlib.suppress(KeyboardInterrupt):
            process.wait()
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


def hand_over(command: Sequence[str | Path]) -> int:
    """Run the last command, in place of this process where possible, so it gets every signal."""
    if sys.platform != "win32":
        os.execv(command[0], tuple(command))
    return run(command)


@dataclass(frozen=True)
class Stamp:
    """What an environment was last set up for."""

    root: str
    pyproject: str  # a hash, with the constraints; empty until an installation has finished
    extras: list[str]


class Environment:
    """The virtual environment of a checkout."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.folder = root / ".venv"
        self.scripts = self.folder / ("Scripts" if sys.platform == "win32" else "bin")
        self.python = self.scripts / ("python.exe" if sys.platform == "win32" else "python")
        self._stamp_file = self.folder / "bcigui-installed.json"

    def prepare(self, extras: Sequence[str]) -> None:
        """Create the environment and install the project, as far as either is still needed."""
        stamp = self._read_stamp()
        # Scripts and the editable install hold absolute paths, so they do not survive a move.
        if stamp.root != str(self.root) or not self._works():
            self._create()
            stamp = Stamp(str(self.root), "", [])
        files = (self.root / "pyproject.toml", self.root / "constraints.txt")
        pyproject = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()
        installed = stamp.extras if stamp.pyproject == pyproject else None
        if installed is not None and set(extras) <= set(installed):
            return
        self._write_stamp(Stamp(stamp.root, "", []))
        self._install(extras)
        self._write_stamp(Stamp(stamp.root, pyproject, sorted({*extras, *(installed or [])})))

    def _read_stamp(self) -> Stamp:
        try:
            return Stamp(**json.loads(self._stamp_file.read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError):
            return Stamp(str(self.root), "", [])

    def _write_stamp(self, stamp: Stamp) -> None:
        self._stamp_file.write_text(json.dumps(asdict(stamp)), encoding="utf-8")

    def _works(self) -> bool:
        # pip goes in last, so a half-made environment lacks it. Without pyvenv.cfg, the same
        # executable is the system's Python, and pip would install there.
        check = "import pip, sys; assert sys.version_info >= (3, 11); "
        check += "assert sys.prefix != sys.base_prefix"
        try:
            result = subprocess.run([self.python, "-I", "-c", check], capture_output=True)
        except OSError:
            return False
        return result.returncode == 0

    def _create(self) -> None:
        if self.folder.exists():
            say(f"{self.folder} is incomplete or was moved. Making it again.")
        else:
            say(f"Making a Python environment in {self.folder}.")
        # sys.executable may be inside the folder that is about to be cleared.
        base_python = getattr(sys, "_base_executable", sys.executable)
        result = subprocess.run(
            [base_python, "-I", "-m", "venv", "--clear", self.folder],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        if result.returncode != 0:
            raise SetupError(explain_venv_failure(self.folder, result.stdout))

    def _install(self, extras: Sequence[str]) -> None:
        say("Installing bcigui and the packages it needs. The first time can take minutes.")
        target = f".[{','.join(extras)}]" if extras else "."
        # A relative target, because pip reads brackets and the like in a path as syntax.
        with contextlib.chdir(self.root):
            done = self._uv_install(target) or install_with(self._pip_install, target)
        if not done:
            raise SetupError(
                "The installation did not finish; pip gives the reason above. It needs an "
                "internet connection and about 1 GB of disk. Run the same command to try again."
            )

    def _uv_install(self, target: str) -> bool:
        listing = subprocess.run(
            [self.python, "-m", "pip", "config", "list"],
            capture_output=True,
            text=True,
            errors="replace",
        )
        variables = uv_settings.environment_like_pips(listing.stdout, os.environ)
        if listing.returncode != 0 or variables is None:
            return False
        # Python compiles a module at its first import, unless it may not keep the result.
        options = ["--compile-bytecode"] if sys.dont_write_bytecode else []
        uv = ["uv", "pip", "install", "--python", str(self.python), *options]
        for file in variables.pop("UV_CONSTRAINT", "").split():  # the option would hide them
            uv += ["--constraint", file]
        if self._pip_install("--only-binary", ":all:", "uv") and install_with(
            lambda *arguments: self._succeeds([*uv, *arguments], variables), target
        ):
            return True
        say("The quick way, with uv, did not work. Trying pip.")
        return False

    def _pip_install(self, *arguments: str) -> bool:
        return self._succeeds(["pip", "install", "--disable-pip-version-check", *arguments])

    def _succeeds(self, module: Sequence[str], env: Mapping[str, str] | None = None) -> bool:
        code = run([self.python, "-m", *module], to_stderr=True, env=env)
        if code == INTERRUPTED:
            raise KeyboardInterrupt
        return code == 0


def install_with(installer: Callable[..., bool], target: str) -> bool:
    """Install the versions that are known to work, or else the newest that this machine can get."""
    if installer(*KNOWN_GOOD, "--editable", target):
        return True
    say("The versions in constraints.txt could not be installed. Trying the newest that fit.")
    return installer("--editable", target)


def explain_venv_failure(folder: Path, output: str) -> str:
    if "ensurepip is not" in output and "apt" in output:
        package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
        return (
            "This Python cannot make environments: Debian and Ubuntu ship that part separately.\n"
            "Install it, then run this again:\n\n"
            f"    {qt_libraries.APT.command_line([package])}\n"
        )
    return f"Could not make a Python environment in {folder}:\n{output.strip()}"


def has_display() -> bool:
    return sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def provide_qt(environment: Environment, *, offscreen: bool = False) -> None:
    if sys.platform == "linux":
        qt_libraries.provide(environment.folder, say, offscreen=offscreen)


def qt_failure(environment: Environment, *, offscreen: bool = False) -> str | None:
    """Return why Qt does not start, if so. It aborts on failure, hence a process of its own."""
    options = ["-platform", "offscreen"] if offscreen else []
    check = "import sys; from PySide6.QtWidgets import QApplication; QApplication(sys.argv)"
    try:
        result = subprocess.run(
            [environment.python, "-P", "-c", check, *options],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=60,
        )
    except subprocess.TimeoutExpired:
        return "it did not answer within a minute"
    if result.returncode == 0:
        return None
    lines = result.stderr.strip().splitlines() or [f"exit code {result.returncode}"]
    # Python ends with the cause, and Qt begins with it.
    return lines[-1] if lines[0].startswith("Traceback") else lines[0]


def demo_arguments(environment: Environment, arguments: list[str]) -> list[str]:
    """Return the demo's arguments, with --headless added if no window can open."""
    if "--headless" in arguments or HELP.intersection(arguments):
        return arguments
    if has_display():
        provide_qt(environment)
        failure = qt_failure(environment)
        if failure is None:
            return arguments
        say(f"Qt cannot open a window ({failure}).")
    else:
        say("There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set.")
    say("Running the demo without a window.")
    return [*arguments, "--headless"]


def run_bcigui(environment: Environment, arguments: list[str]) -> int:
    if arguments[:1] == ["demo"]:
        arguments = demo_arguments(environment, arguments)
    elif has_display() and (not arguments or Path(arguments[0]).is_file()):
        provide_qt(environment)
    # -P keeps the user's own scripts, such as an mne.py beside the data, off the import path.
    return hand_over([environment.python, "-P", "-m", "bcigui", *arguments])


def run_tests(environment: Environment, arguments: list[str]) -> int:
    provide_qt(environment, offscreen=True)
    failure = qt_failure(environment, offscreen=True)
    if failure is not None:
        raise SetupError(f"The tests need Qt, which does not load ({failure}).")
    if os.environ.get("BCIGUI_TEST_DATA"):
        # A relative path means relative to where the user is, not to the checkout.
        os.environ["BCIGUI_TEST_DATA"] = str(Path(os.environ["BCIGUI_TEST_DATA"]).absolute())
    os.chdir(environment.root)
    return hand_over([environment.python, "-m", "pytest", *PARALLEL, *arguments])


def run_bundle(environment: Environment, arguments: list[str]) -> int:
    provide_qt(environment)  # the bundle takes these libraries along
    return hand_over([environment.python, ROOT / "packaging/bundle/make.py", *arguments])


def run_lint(environment: Environment) -> int:
    """Run every check, even after one fails, and return the first failure's exit code."""
    checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
    first_failure = 0
    with contextlib.chdir(environment.root):
        for tool, *options in checks:
            say(" ".join([">", tool, *options]))
            code = run([environment.scripts / tool, *options])
            if code == INTERRUPTED:
                return code
            first_failure = first_failure or code
    return first_failure


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    environment = Environment(ROOT)
    try:
        if command in HELP:
            print(__doc__, flush=True)
        if command in ("lint", "setup") and arguments[1:]:
            raise SetupError(f"{command} takes no arguments.")
        environment.prepare(EXTRAS.get(command, []))
        if command == "setup":
            return 0
        if command == "test":
            return run_tests(environment, arguments[1:])
        if command == "lint":
            return run_lint(environment)
        if command == "bundle":
            return run_bundle(environment, arguments[1:])
        return run_bcigui(environment, arguments)
    except (SetupError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
