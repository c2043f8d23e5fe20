"""The worker process: results, errors, Cancel, and that it never outlives its asker."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from bcigui import BciguiError
from bcigui.common.errors import Cancelled
from bcigui.common.plugins import PluginError
from bcigui.common.progress import silent
from bcigui.common.worker import run_aside
from tests import worker_material as work


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_it_works_on_one_thread_at_low_priority_and_tells_its_progress(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    told = []
    pid, niceness, threads = run_aside(work.describe, lambda *state: told.append(state), "Asked")
    assert pid != os.getpid()
    assert niceness > psutil.Process().nice()
    assert threads == {1}
    assert list(dict.fromkeys(told)) == [(0.0, "Asked"), (0.5, "Half")]


@pytest.mark.parametrize("kind", [BciguiError, PluginError, Cancelled, MemoryError, ValueError])
def test_an_error_keeps_its_type_and_words(kind):
    with pytest.raises(kind) as raised:
        run_aside(partial(work.fail, kind), silent)
    assert (type(raised.value), str(raised.value)) == (kind, "the cause")


def test_what_does_not_pickle_is_an_error_and_no_hang():
    with pytest.raises(BciguiError, match="the cause"):
        run_aside(work.fail_oddly, silent)
    with pytest.raises(Exception, match=r"pickle|local object"):
        run_aside(lambda _: None, silent)


def test_a_crash_is_told_with_what_was_being_done():
    with pytest.raises(BciguiError, match=r"has ended \(Fitting mine\)"):
        run_aside(work.crash, silent)


@pytest.mark.parametrize("stuck", [work.sleep, work.hold_the_interpreter])
def test_cancel_kills_work_that_reports_nothing(stuck):
    seen = []

    def cancel_once_it_is_stuck(fraction, doing):
        if doing.isdecimal():
            seen.append(int(doing))
        if len(seen) == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_aside(stuck, cancel_once_it_is_stuck)
    assert not psutil.pid_exists(seen[0])


@pytest.mark.parametrize("stuck", ["sleep", *["hold_the_interpreter"] * (sys.platform == "linux")])
def test_it_ends_when_its_asker_is_killed(stuck):
    program = (
        "from bcigui.common.worker import run_aside; from tests import worker_material as work;"
        f"run_aside(work.{stuck}, lambda _, doing: doing.isdecimal() and print(doing, flush=True))"
    )
    root = Path(__file__).parents[1]
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, cwd=root
    ) as asker:
        worker = psutil.Process(int(asker.stdout.readline()))
        asker.kill()
    deadline = time.monotonic() + 30
    try:
        while not gone(worker):
            assert time.monotonic() < deadline
            time.sleep(0.01)
    finally:
        if not gone(worker):
            worker.kill()
