"""Runs jobs on joblib, in this process or in several, or else on a Dask cluster."""

import logging
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, closing, contextmanager
from typing import Any

import joblib

from bcigui.common.errors import BciguiError
from bcigui.study.fitting import Assignment, Outcome, carry_out

CONNECT_SECONDS = 10.0
_WAIT_FOR_WORKERS_SECONDS = 60
_KEPT = "What was finished is kept"

Results = Iterator[tuple[int, list[Outcome]]]


def working_on(
    jobs: Sequence[Assignment], processes: int, scheduler: str | None
) -> AbstractContextManager[Results]:
    """The jobs' results as they finish. Leaving early stops the others."""
    return _on_cluster(jobs, scheduler) if scheduler else _on_processes(jobs, processes)


@contextmanager
def _on_processes(jobs: Sequence[Assignment], count: int) -> Iterator[Results]:
    """With a count of 1, joblib works in this process."""
    if getattr(sys, "frozen", False):  # loky starts a Python, and the desktop bundle has none
        backend = joblib.parallel_config("threading")
    else:
        backend = joblib.parallel_config(
            "loky", inner_max_num_threads=1, initializer=_leave_ctrl_c_to_the_parent
        )
    try:
        with backend, warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"\d+ tasks ", UserWarning)  # on leaving early
            parallel = joblib.Parallel(
                min(count, len(jobs)),
                return_as="generator_unordered",
                batch_size=1,
                pre_dispatch="n_jobs",  # when it is stopped, loky trips over jobs that still wait
            )
            with closing(parallel(map(joblib.delayed(carry_out), jobs))) as results:
                yield results
    except BrokenExecutor as error:
        raise BciguiError(
            f"A job was ended by the system, most likely for lack of memory. {_KEPT}: run the "
            "study again with fewer jobs."
        ) from error


def _leave_ctrl_c_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _on_cluster(jobs: Sequence[Assignment], address: str) -> Iterator[Results]:
    """Not through joblib, which would do the work here while the cluster has only one thread."""
    distributed = _dask()
    with _without_logs(), closing(_connect(distributed, address)) as client:
        try:
            client.run(_import_check())
            futures = client.map(carry_out, jobs, pure=False)
            _wait_for_a_worker(client, address)
            yield (each.result() for each in distributed.as_completed(futures, loop=client.loop))
        except ImportError as error:
            raise BciguiError(
                f"A Dask worker lacks {error.name}. Install bcigui on each."
            ) from error
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise BciguiError(
                f"The cluster at {address} lost its scheduler or a job's workers. {_KEPT}: look "
                "into the cluster's log, and run the study again."
            ) from error


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise BciguiError(
            "A scheduler needs Dask, which is not installed. Install it with 'pip install "
            "distributed' (bcigui's extra 'dask'), or use --jobs."
        ) from None
    return distributed


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BciguiError(
            f"No Dask scheduler answers at {address}. Give the address that 'dask scheduler' "
            "prints, such as tcp://127.0.0.1:8786."
        ) from error


def _wait_for_a_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
    except TimeoutError as error:
        raise BciguiError(
            f"The scheduler at {address} has no workers. Start one with 'dask worker {address}'."
        ) from error


def _import_check() -> Callable[[], None]:
    """A nested function is sent as code, so it also runs on a worker without bcigui."""

    def check() -> None:
        __import__("bcigui.study.fitting")

    return check


@contextmanager
def _without_logs() -> Iterator[None]:
    """A lost cluster is told in one sentence, not in the tracebacks that Dask logs."""
    before = logging.root.manager.disable
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(before)
