"""The grader's side: hand each notebook to a judge's process, which is kept for the next one."""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.sandbox.jobs import READY, Job, Run, Setup, WorkerUnavailable
from course_lib.sandbox.launch import REPRODUCIBLE, Sandbox
from course_lib.sandbox.limits import LARGEST_ALLOWANCE

_JUDGE = [sys.executable, "-P", "-m", "course_lib.sandbox.judge_process"]
_SPARE_SECONDS = (
    2 * LARGEST_ALLOWANCE
)  # for the start and each test, before a judge counts as stuck


class Judges:
    """`run` may be called from several threads. Each then gets a process of its own.

    Args:
        private: Folders that the sandbox must hide. With None there is no sandbox.
    """

    def __init__(self, setup: Setup, private: Sequence[Path] | None) -> None:
        self._setup = setup
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._sandbox = None if private is None else Sandbox(setup, private, self._log)
        self._started: list[Any] = []
        self._idle: list[Any] = []
        self._lock, self._is_closed = threading.Lock(), False

    def run(self, job: Job) -> Run:
        """Run the notebook. Its cells are replaced by those with the outputs."""
        process = self._take()
        spare = _SPARE_SECONDS * (1 + sum(map(notebooks.is_test, job.notebook.cells)))
        watchdog = threading.Timer(job.limits.seconds_per_notebook + spare, process.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            _send(process, job)
            reply = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise CourseError(f"the judge's process ended. {self._stderr_tail()}".strip()) from None
        finally:
            watchdog.cancel()
        self._idle.append(process)
        if isinstance(reply, WorkerUnavailable):
            raise WorkerUnavailable(f"{reply}:\n{self._stderr_tail()}")
        job.notebook.cells = reply.notebook.cells
        return reply

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._sandbox:
            self._sandbox.close()
        for process in self._started:
            with suppress(OSError):
                process.stdin.close()  # at which it ends the student's process, and then itself
        for process in self._started:
            with suppress(subprocess.TimeoutExpired):
                process.wait(5)
            process.kill()

    def _take(self) -> Any:
        with self._lock:
            if self._is_closed:
                raise InterruptedError("grading was stopped")
            if self._idle:
                return self._idle.pop()
            control = [self._sandbox.control.fileno()] if self._sandbox else []
            process: Any = subprocess.Popen(
                [*_JUDGE, *map(str, control)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                pass_fds=control,
                env=os.environ | REPRODUCIBLE,
                start_new_session=True,  # Ctrl-C is for the grader to handle
            )
            self._started.append(process)
            self._share_out_cores()
        with suppress(OSError, ValueError):
            _send(process, self._setup)
            if process.stdout.read(len(READY)) == READY:
                return process
        raise WorkerUnavailable(f"a judge did not start:\n{self._stderr_tail()}")

    def _share_out_cores(self) -> None:
        """With one judge for each core, keep it there, and its student's process with it.

        The two take turns, and waking a process on another core is slow.
        """
        if sys.platform == "linux":
            cores = sorted(os.sched_getaffinity(0))
            for i, process in enumerate(self._started):
                with suppress(OSError):
                    is_one_each = len(self._started) == len(cores)
                    os.sched_setaffinity(process.pid, cores[i : i + 1] if is_one_each else cores)

    def _stderr_tail(self) -> str:
        self._log.seek(0)
        return self._log.read().decode(errors="replace")[-1500:].strip()


def _send(process: Any, message: Setup | Job) -> None:
    pickle.dump(message, process.stdin)
    process.stdin.flush()
