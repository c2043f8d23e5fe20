import ast
import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
SCRIPT = REPOSITORY / "packaging" / "start.py"

FAKE_PIP = """
import os, sys
if sys.argv[1] == "config":
    print(os.environ.get("PIP_LISTING", ""), end="")
    sys.exit()
if "LACKS_A_PIN" in os.environ and "constraints.txt" in sys.argv:
    sys.exit(1)
if sys.argv[-1] != "uv":
    with open("installs.log", "a") as log:
        print(sys.argv[-1], file=log)
print("pip talks on standard output")
sys.exit(int(os.environ.get("PIP_EXIT", 0)))
"""
FAKE_UV = """
import json, os, sys
with open("uv.json", "w") as log:
    json.dump({"arguments": sys.argv[1:], "index": os.environ.get("UV_INDEX_URL")}, log)
if "FAIL_UV" in os.environ or ("LACKS_A_PIN" in os.environ and "constraints.txt" in sys.argv):
    sys.exit(2)
with open("installs.log", "a") as log:
    print(sys.argv[-1], file=log)
print("uv talks on standard output")
"""
FAKE_COMMAND = """
import json, os, sys, time
try:
    print(json.dumps({"arguments": sys.argv[1:], "folder": os.getcwd()}), flush=True)
    if "wait" in sys.argv:
        time.sleep(30)
except KeyboardInterrupt:
    time.sleep(0.5)
    sys.exit(7)
sys.exit(3 if "fail" in sys.argv else 0)
"""

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems have a display")


def site_packages(root: Path) -> Path:
    return next((root / ".venv").rglob("site-packages"))


def add_module(root: Path, name: str, source: str) -> None:
    file = site_packages(root) / name
    file.parent.mkdir(exist_ok=True)
    (file.parent / "__init__.py").touch()
    file.write_text(source)


def make_environment(root: Path) -> None:
    """Make a real environment that holds stand-ins, so that nothing is downloaded."""
    venv.create(root / ".venv", clear=True, symlinks=sys.platform != "win32")
    add_module(root, "pip/__main__.py", FAKE_PIP)
    add_module(root, "uv/__main__.py", FAKE_UV)
    add_module(root, "bcigui/__main__.py", FAKE_COMMAND)
    add_module(root, "pytest/__main__.py", FAKE_COMMAND)
    add_module(root, "PySide6/QtWidgets.py", "QApplication = list")


def installs(root: Path) -> list[str]:
    return (root / "installs.log").read_text().split()


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path.resolve() / "my check out"
    (root / "packaging").mkdir(parents=True)
    for file in (SCRIPT, SCRIPT.with_name("uv_settings.py")):
        shutil.copy(file, root / "packaging")
    # The real module could install system packages.
    (root / "packaging" / "qt_libraries.py").write_text(
        "def provide(folder, say, offscreen): say(f'libraries checked, {offscreen=}')"
    )
    (root / "pyproject.toml").write_text("# one")
    (root / "constraints.txt").touch()
    make_environment(root)
    return root


@pytest.fixture
def launch(checkout, monkeypatch):
    monkeypatch.setenv("DISPLAY", ":stand-in")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.delenv("PYTHONPATH", raising=False)

    def launch(*arguments):
        command = [sys.executable, checkout / "packaging" / "start.py", *arguments]
        return subprocess.run(command, cwd=checkout.parent, capture_output=True, text=True)

    return launch


def test_an_old_python_can_parse_the_script_and_is_told_what_to_do(monkeypatch):
    ast.parse(SCRIPT.read_text(encoding="utf-8"), feature_version=(3, 6))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 10, 0))
        with pytest.raises(SystemExit, match=r"needs Python 3\.11 or later"):
            runpy.run_path(str(SCRIPT))


def test_the_folder_does_not_shadow_the_packaging_library():
    assert not (SCRIPT.parent / "__init__.py").exists()


def test_arguments_folder_output_and_exit_code_pass_through(launch, checkout):
    result = launch("info", "a file.edf", "fail")
    assert json.loads(result.stdout) == {
        "arguments": ["info", "a file.edf", "fail"],
        "folder": str(checkout.parent),
    }
    assert result.returncode == 3
    assert "libraries checked" not in result.stderr


def test_installs_again_only_for_new_extras_or_a_changed_pyproject(start, checkout):
    environment = start.Environment(checkout)
    for extras in ([], [], ["test"], [], ["test", "lint"], ["test"]):
        environment.prepare(extras)
    assert installs(checkout) == [".", ".[test]", ".[test,lint]"]
    (checkout / "pyproject.toml").write_text("# two")
    for extras in ([], ["test"], ["test"]):
        environment.prepare(extras)
    assert installs(checkout)[3:] == [".", ".[test]"]
    (checkout / "constraints.txt").write_text("numpy==2.0")
    environment.prepare([])
    assert installs(checkout)[5:] == ["."]


def test_the_known_versions_come_first_beside_the_machines_own(start, checkout, monkeypatch):
    monkeypatch.setenv("PIP_LISTING", "global.constraint='lab.txt'")
    start.Environment(checkout).prepare([])
    call = " ".join(json.loads((checkout / "uv.json").read_text())["arguments"])
    assert "--constraint lab.txt" in call
    assert "--constraint constraints.txt" in call


@pytest.mark.parametrize("listing", ["", "global.no-index='true'"], ids=["uv", "pip"])
def test_a_machine_that_lacks_a_known_version_still_installs(
    launch, checkout, monkeypatch, listing
):
    monkeypatch.setenv("PIP_LISTING", listing)
    monkeypatch.setenv("LACKS_A_PIN", "1")
    result = launch("info")
    assert (result.returncode, installs(checkout)) == (0, ["."])
    assert result.stderr.count("Trying") == result.stderr.count("Trying the newest") == 1


def test_the_bundle_is_built_with_its_extra(launch, checkout):
    (checkout / "packaging/bundle").mkdir()
    (checkout / "packaging/bundle/make.py").write_text(FAKE_COMMAND)
    assert json.loads(launch("bundle", "out").stdout)["arguments"] == ["out"]
    assert installs(checkout) == [".[bundle]"]


def test_a_failed_installation_is_explained_and_tried_again(launch, checkout, monkeypatch):
    monkeypatch.setenv("PIP_EXIT", "1")
    result = launch("info")
    assert (result.returncode, result.stdout) == (1, "")
    assert "did not finish" in result.stderr
    assert "Traceback" not in result.stderr
    monkeypatch.delenv("PIP_EXIT")
    (checkout / "installs.log").unlink()
    assert launch("info").returncode == 0
    assert installs(checkout) == ["."]


@pytest.mark.parametrize("keeps_bytecode", [True, False])
def test_uv_installs_from_pips_index(start, checkout, monkeypatch, keeps_bytecode):
    monkeypatch.setenv("PIP_LISTING", "global.index-url='file:///pips'")
    monkeypatch.setenv("UV_INDEX_URL", "file:///another")
    monkeypatch.setattr(sys, "dont_write_bytecode", not keeps_bytecode)
    start.Environment(checkout).prepare([])
    call = json.loads((checkout / "uv.json").read_text())
    assert (call["index"], installs(checkout)) == ("file:///pips", ["."])
    assert ("--compile-bytecode" in call["arguments"]) != keeps_bytecode


@pytest.mark.parametrize(
    ("variable", "value", "uv_is_tried"),
    [("FAIL_UV", "1", True), ("PIP_LISTING", "global.no-index='true'", False)],
)
def test_pip_installs_where_uv_cannot(start, checkout, monkeypatch, variable, value, uv_is_tried):
    monkeypatch.setenv(variable, value)
    start.Environment(checkout).prepare([])
    assert installs(checkout) == ["."]
    assert (checkout / "uv.json").exists() == uv_is_tried


def test_the_real_pips_settings_are_carried_over(start, tmp_path):
    (tmp_path / "pip.conf").write_text(
        "[install]\nindex-url = file:///b\nfind-links =\n  /one\n  /two\n"
        "[global]\nindex-url = file:///a\ncert = /old.pem\n[list]\nformat = json\n"
    )
    ours = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    ours |= {"PIP_CONFIG_FILE": str(tmp_path / "pip.conf"), "PIP_CERT": "/my own.pem"}
    listing = subprocess.check_output([sys.executable, "-m", "pip", "config", "list"], env=ours)
    # The machine's own settings are listed too.
    names = ("index-url", "find-links", "cert", "format")
    lines = [s for s in listing.decode().splitlines() if s.split("=")[0].split(".")[-1] in names]
    variables = start.uv_settings.environment_like_pips("\n".join(lines), {"UV_INDEX": "file:///c"})
    assert (variables["UV_INDEX_URL"], variables["UV_FIND_LINKS"]) == ("file:///b", "/one,/two")
    assert variables["SSL_CERT_FILE"] == "/my own.pem"
    assert "UV_INDEX" not in variables
    assert start.uv_settings.environment_like_pips("not a listing", {}) is None


@pytest.mark.parametrize("damage", ["moved", "no pip", "no python", "no config", "deleted"])
def test_a_damaged_environment_is_made_again(start, checkout, monkeypatch, damage):
    made = []

    def create(environment):
        made.append(environment.root)
        make_environment(environment.root)

    monkeypatch.setattr(start.Environment, "_create", create)
    start.Environment(checkout).prepare([])
    assert made == []
    if damage == "moved":
        checkout = checkout.rename(checkout.with_name("elsewhere"))
    elif damage == "no pip":
        shutil.rmtree(site_packages(checkout) / "pip")
    elif damage == "no python":
        start.Environment(checkout).python.unlink()
    elif damage == "no config":
        (checkout / ".venv" / "pyvenv.cfg").unlink()
    else:
        shutil.rmtree(checkout / ".venv")
    start.Environment(checkout).prepare([])
    assert made == [checkout]
    assert installs(checkout) == [".", "."]


def test_debians_missing_venv_package_is_named(start, tmp_path, monkeypatch, program):
    program(tmp_path / "python", "echo 'ensurepip is not\navailable. Use apt install'; exit 1")
    monkeypatch.setattr(sys, "_base_executable", str(tmp_path / "python"))
    with pytest.raises(start.SetupError, match=rf"install .* python3\.{sys.version_info[1]}-venv"):
        start.Environment(tmp_path).prepare([])


def test_the_demo_opens_a_window_where_it_can(launch):
    assert json.loads(launch("demo").stdout)["arguments"] == ["demo"]


@linux_only
def test_without_a_display_the_demo_is_headless_and_leaves_qt_alone(launch, monkeypatch):
    monkeypatch.delenv("DISPLAY")
    result = launch("demo")
    assert json.loads(result.stdout)["arguments"] == ["demo", "--headless"]
    assert "no display" in result.stderr
    assert "libraries checked" not in result.stderr


def test_without_qt_the_demo_is_headless_and_the_tests_stop(launch, checkout):
    add_module(checkout, "PySide6/QtWidgets.py", "raise ImportError('libEGL.so.1: no such file')")
    demo, tests = launch("demo"), launch("test")
    assert json.loads(demo.stdout)["arguments"] == ["demo", "--headless"]
    assert (tests.returncode, tests.stdout) == (1, "")
    for result in (demo, tests):
        assert "libEGL.so.1" in result.stderr
        assert "Traceback" not in result.stderr


@linux_only
def test_libraries_are_checked_for_whatever_uses_qt(launch, checkout):
    (checkout.parent / "run.edf").touch()
    for arguments in ([], ["run.edf"], ["demo"]):
        assert "offscreen=False" in launch(*arguments).stderr
    assert "offscreen=True" in launch("test").stderr
    assert "libraries checked" not in launch("demo", "--headless").stderr


def test_tests_run_in_parallel_in_the_checkout(launch, checkout):
    result = launch("test", "-k", "fail")
    assert json.loads(result.stdout) == {
        "arguments": ["-n", "3", "--dist", "loadfile", "-k", "fail"],
        "folder": str(checkout),
    }
    assert result.returncode == 3
    assert installs(checkout) == [".[test]"]


def test_setup_installs_all_that_lint_and_the_tests_need(launch, checkout):
    result = launch("setup")
    assert (result.returncode, result.stdout) == (0, "")
    assert launch("test").returncode == 0
    assert installs(checkout) == [".[test,lint]"]


def test_lint_runs_every_check_and_fails_if_one_does(launch, checkout, program):
    for tool, code in (("ruff", 0), ("mypy", 2), ("lint-imports", 0)):
        program(checkout / ".venv" / "bin" / tool, f'echo {tool} "$@"; exit {code}')
    result = launch("lint")
    assert result.stdout.splitlines() == [
        "ruff check",
        "ruff format --check",
        "mypy",
        "lint-imports",
    ]
    assert result.returncode == 2


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("call", ["hand_over", "run"])
def test_ctrl_c_lets_the_command_finish_and_gives_no_traceback(call):
    # A background job inherits an ignored SIGINT, so the handler is set here.
    code = "import signal, sys, start; signal.signal(signal.SIGINT, signal.default_int_handler); "
    code += f"sys.exit(start.{call}([sys.executable, *sys.argv[1:]]))"
    until_the_parent_waits = (
        "import psutil\nwhile psutil.Process().parent().status() == 'running': 0"
    )
    slow_start = until_the_parent_waits + FAKE_COMMAND
    with subprocess.Popen(
        [sys.executable, "-c", code, "-c", slow_start, "wait"],
        cwd=SCRIPT.parent,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=20)
    assert (process.returncode, errors) == (7, b"")


def test_ci_needs_the_recordings_then_lints_and_tests(checkout, program, monkeypatch):
    body = '[ "$1" = -c ] && exit; echo "$2 $BCIGUI_TEST_DATA"; [ "$2" != "$FAILING" ]'
    program(checkout / "bin" / "python3", body)
    monkeypatch.setenv("PATH", str(checkout / "bin"), prepend=os.pathsep)
    monkeypatch.delenv("BCIGUI_TEST_DATA", raising=False)
    command = ["bash", shutil.copytree(REPOSITORY / ".ci", checkout / ".ci") / "run"]
    data = checkout.parent / "shared" / "data"

    result = subprocess.run(command, capture_output=True, text=True)
    assert (result.returncode, result.stdout) == (1, "")
    assert str(data) in result.stderr

    data.mkdir(parents=True)
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    first, *together = result.stdout.splitlines()
    assert (first, sorted(together)) == (f"setup {data}", [f"lint {data}", f"test {data}"])

    for step in ("setup", "lint", "test"):
        monkeypatch.setenv("FAILING", step)
        assert subprocess.run(command, capture_output=True).returncode == 1, step
