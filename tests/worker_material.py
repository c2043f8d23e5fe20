"""Work for the worker's tests, in a module that another process can import."""

import itertools
import os
import time

from bcigui.common.errors import BciguiError


class OddError(BciguiError):
    def __init__(self, message, *, more):
        super().__init__(message)


def describe(progress):
    import numpy  # noqa: F401
    import psutil
    from threadpoolctl import threadpool_info

    progress(0.5, "Half")
    print("what a library prints does no harm")
    return os.getpid(), psutil.Process().nice(), {e["num_threads"] for e in threadpool_info()}


def fail(kind, progress):
    raise kind("the cause")


def fail_oddly(progress):
    raise OddError("the cause", more=1)


def crash(progress):
    progress(0.5, "Fitting mine")
    os._exit(1)


def sleep(progress):
    progress(0.0, str(os.getpid()))
    time.sleep(600)


def hold_the_interpreter(progress):
    """One call into C, during which no other thread runs."""
    progress(0.0, str(os.getpid()))
    sum(itertools.repeat(0, 10**11))
