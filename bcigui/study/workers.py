"""Runs jobs on joblib: in this process, in several, or on a Dask cluster."""

import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from typing import Any

import joblib

from bcigui.common.errors import BciguiError
from bcigui.study.fitting import Job, Outcome, run_job

CONNECT_SECONDS = 10.0
_WAIT_FOR_WORKERS_SECONDS = 60
_KEPT = "What was finished is kept"


@contextmanager
def working_on(
    jobs: Sequence[Job], processes: int, scheduler: str | None
) -> Iterator[Iterator[tuple[int, list[Outcome]]]]:
    """The jobs' results as they finish. Leaving early stops the others."""
    backend = _cluster(scheduler) if scheduler else _processes(min(processes, len(jobs)))
    with backend, warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\d+ tasks ", UserWarning)  # on leaving early
        parallel = joblib.Parallel(
            return_as="generator_unordered", batch_size=1, pre_dispatch="all"
        )
        with closing(parallel(map(joblib.delayed(run_job), jobs))) as results:
            yield results


@contextmanager
def _processes(count: int) -> Iterator[None]:
    try:
        with joblib.parallel_config("loky", n_jobs=count, inner_max_num_threads=1):
            yield
    except BrokenExecutor as error:
        raise BciguiError(
            f"A job was ended by the system, most likely for lack of memory. {_KEPT}: run the "
            "study again with fewer jobs."
        ) from error


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    distributed = _dask()
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BciguiError(
            f"No Dask scheduler answers at {address}. Give the address that 'dask scheduler' "
            "prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_SECONDS)
        client.run(_check_installed())
        with joblib.parallel_config("dask", n_jobs=-1, client=client):
            yield
    except TimeoutError as error:
        raise BciguiError(
            f"The scheduler at {address} has no workers. Start one with 'dask worker {address}'."
        ) from error
    except ImportError as error:
        raise BciguiError(f"A Dask worker lacks {error.name}. Install bcigui on each.") from error
    except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
        raise BciguiError(
            f"The cluster at {address} lost its scheduler or a job's workers. {_KEPT}: look into "
            "the cluster's log, and run the study again."
        ) from error
    finally:
        client.close()


def _check_installed() -> Any:
    """A nested function is sent as code, so it also runs on a worker without bcigui."""

    def check() -> None:
        __import__("bcigui.study.fitting")

    return check


def _dask() -> Any:
    try:
        import distributed
    except ImportError:
        raise BciguiError(
            "A scheduler needs Dask, which is not installed. Install it with 'pip install "
            "distributed' (bcigui's extra 'dask'), or use --jobs."
        ) from None
    return distributed
