"""Keep a judge and its student's process on one core, where the system can.

The two take turns, and waking a process on another core can take several times as long.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from course_lib._cores import allowed_cores


def current_core() -> list[int]:
    return [ctypes.CDLL(None).sched_getcpu()] if sys.platform == "linux" else []


def pin(cores: list[int], pid: int = 0) -> None:
    if sys.platform == "linux":
        with suppress(OSError, ValueError):
            os.sched_setaffinity(pid, cores)


@contextmanager
def pinned(cores: list[int]) -> Iterator[None]:
    before = allowed_cores()
    pin(cores)
    try:
        yield
    finally:
        pin(before)
