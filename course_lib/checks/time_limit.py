"""Stop code that runs for too long. Unlike a signal, this works in any thread and on Windows."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

_STRETCH = 4
_SECONDS_BETWEEN_TRIES = 0.2  # a bare `except:` may swallow the exception


class OutOfTime(BaseException):
    """Raised inside code that has run past its limit."""


def run_with_time_limit(
    work: Callable[[], Result], seconds: float, extension: Callable[[], float] = float
) -> Result:
    """Return `work()`, or raise `OutOfTime` from it. Nothing is raised once this has ended.

    The limit is on processor time. While a busy computer keeps the process waiting, the limit by
    the clock stretches, up to a point. `extension()` gives the seconds to add, and may grow.
    """
    started, worked = time.monotonic(), time.process_time()
    thread = ctypes.c_ulong(threading.get_ident())
    finished, may_interrupt = threading.Event(), threading.Lock()

    def interrupt() -> None:
        wait = seconds
        while not finished.wait(wait) and may_interrupt.acquire(blocking=False):
            extra = extension()
            is_over = time.process_time() - worked >= seconds + extra
            if is_over or time.monotonic() - started >= _STRETCH * seconds + extra:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))
            may_interrupt.release()
            wait = _SECONDS_BETWEEN_TRIES

    try:
        threading.Thread(target=interrupt, daemon=True).start()
        return work()
    finally:
        # Python delivers the exception only at calls and loops, so none can come before this one
        # call into C. A context manager would not do: its `__exit__` can itself be interrupted.
        may_interrupt.acquire()
        finished.set()
