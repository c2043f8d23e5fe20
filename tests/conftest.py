import atexit
import gc
import os
import tempfile
import uuid
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from bcigui.sources.lsl.config import config_text

# Before anything can import Qt, numpy or liblsl; child processes inherit them.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# LSL stays on loopback, in a session of its own so that parallel tests do not meet.
_scratch = tempfile.TemporaryDirectory()
atexit.register(_scratch.cleanup)
_lsl_config = Path(_scratch.name) / "lsl_api.cfg"
_lsl_config.write_text(config_text(network=False, session=uuid.uuid4().hex))
os.environ["LSLAPICFG"] = str(_lsl_config)
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"  # the computer's own power settings are left alone
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["HYPOTHESIS_STORAGE_DIRECTORY"] = str(Path(tempfile.gettempdir()) / "bcigui-hypothesis")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


# A worker takes a whole file, so that what its tests share is made once. The long ones start
# first, or the last of them would run alone.
LONG_FILES = (
    "tests/ui/test_live_session.py",
    "tests/decoders/test_honest_scores.py",
    "tests/live/",
    "tests/ui/",
    "tests/decoders/test_contract.py",
    "tests/decoders/test_real_recordings.py",
    "tests/experiment/",
    "tests/cli/",
)


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist would start with the files of most tests
    # uv leaves compiling to the first import, so a library's slips show here. ruff finds ours.
    config.addinivalue_line("filterwarnings", "ignore:.*invalid escape sequence")


def pytest_collection_modifyitems(items):
    def rank(item):
        places = (n for n, start in enumerate(LONG_FILES) if item.nodeid.startswith(start))
        return next(places, len(LONG_FILES))

    items.sort(key=rank)


@pytest.fixture(autouse=True, scope="module")
def short_garbage_collections():
    """Modules and cached material stay, so the window's many collections need not search them."""
    gc.collect()
    gc.freeze()


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keeps every test out of the user's own settings and data."""
    monkeypatch.setenv("BCIGUI_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("BCIGUI_TEST_DATA")
    if not folder:
        pytest.skip("BCIGUI_TEST_DATA does not name the folder of real recordings")
    return Path(folder)
