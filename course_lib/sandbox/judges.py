"""The grader's side: hand each notebook to a judge's process, which is kept for the next one."""

import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from course_lib import notebooks
from course_lib._cores import allowed_cores
from course_lib._errors import CourseError
from course_lib.sandbox import affinity
from course_lib.sandbox.jobs import Job, Run, Setup, WorkerUnavailable
from course_lib.sandbox.launch import REPRODUCIBLE, Sandbox, command_for
from course_lib.sandbox.limits import LARGEST_ALLOWANCE

_CAN_FORK = sys.platform == "linux"  # on macOS it is unsafe once NumPy is loaded
# For the start and for each test, before a judge counts as stuck.
_SPARE_SECONDS = 2 * LARGEST_ALLOWANCE
_BROKEN = (OSError, EOFError, ValueError, pickle.UnpicklingError)


@dataclass
class _Judge:
    requests: IO[bytes]
    replies: IO[bytes]
    pid: int = 0  # until it is ready

    def ask(self, message: Setup | Job) -> Any:
        pickle.dump(message, self.requests)
        self.requests.flush()
        return pickle.load(self.replies)

    def kill(self) -> None:
        with suppress(OSError):
            if self.pid:
                os.kill(self.pid, getattr(signal, "SIGKILL", signal.SIGTERM))


class Judges:
    """`run` may be called from several threads. Each then gets a process of its own.

    Args:
        private: Folders that the sandbox must hide. With None there is no sandbox.
    """

    def __init__(self, setup: Setup, private: Sequence[Path] | None) -> None:
        self._setup, self._private = setup, private
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._sandbox = None if private is None else Sandbox(setup, private, self._log)
        self._children: list[subprocess.Popen[bytes]] = []
        self._started: list[_Judge] = []
        self._idle: list[_Judge] = []
        self._lock, self._is_closed = threading.Lock(), False
        if _CAN_FORK:
            self._fork_requests, theirs = socket.socketpair()
            with theirs:
                self._spawn(subprocess.DEVNULL, theirs.fileno())

    def has_settings(self, setup: Setup, private: Sequence[Path] | None) -> bool:
        return (setup, private) == (self._setup, self._private)

    def run(self, job: Job) -> Run:
        """Run the notebook. Its cells are replaced by those with the outputs."""
        judge = self._take()
        spare = _SPARE_SECONDS * (1 + sum(map(notebooks.is_test, job.notebook.cells)))
        watchdog = threading.Timer(job.limits.seconds_per_notebook + spare, judge.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            reply = judge.ask(job)
        except _BROKEN:
            raise CourseError(f"the judge's process ended. {self._stderr_tail()}".strip()) from None
        finally:
            watchdog.cancel()
        self._idle.append(judge)
        if isinstance(reply, WorkerUnavailable):
            raise WorkerUnavailable(f"{reply}:\n{self._stderr_tail()}")
        job.notebook.cells = reply.notebook.cells
        return reply

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._sandbox:
            self._sandbox.close()
        if _CAN_FORK:
            self._fork_requests.close()
        for judge in self._started:
            with suppress(OSError):
                judge.requests.close()  # at which it ends the student's process, and then itself
        for child in self._children:
            try:
                child.wait(5 if self._started else 0)
            except subprocess.TimeoutExpired:
                if _CAN_FORK:
                    os.killpg(child.pid, signal.SIGKILL)
                child.kill()
                child.wait()

    def _take(self) -> _Judge:
        with self._lock:
            if self._is_closed:
                raise InterruptedError("grading was stopped")
            if self._idle:
                return self._idle.pop()
            if _CAN_FORK:
                judge = self._fork()
            else:
                child = self._spawn(subprocess.PIPE)
                judge = _Judge(child.stdin, child.stdout)
            self._started.append(judge)
        try:
            judge.pid = judge.ask(self._setup)
        except _BROKEN:
            raise WorkerUnavailable(f"a judge did not start:\n{self._stderr_tail()}") from None
        with self._lock:
            self._share_out_cores()
        return judge

    def _fork(self) -> _Judge:
        (their_requests, requests), (replies, their_replies) = os.pipe(), os.pipe()
        sandbox = [self._sandbox.control.fileno()] if self._sandbox else []
        with suppress(OSError):  # the judge then fails to start
            socket.send_fds(self._fork_requests, [b"!"], [their_requests, their_replies, *sandbox])
        os.close(their_requests)
        os.close(their_replies)
        return _Judge(os.fdopen(requests, "wb"), os.fdopen(replies, "rb"))

    def _spawn(self, streams: int, *descriptors: int) -> Any:
        child = subprocess.Popen(
            [*command_for("judge_process", self._setup), *map(str, descriptors)],
            stdin=streams,
            stdout=streams,
            stderr=self._log,
            pass_fds=descriptors,
            env=os.environ | REPRODUCIBLE,
            start_new_session=True,  # Ctrl-C is for the grader to handle
        )
        self._children.append(child)
        return child

    def _share_out_cores(self) -> None:
        """With one judge for each core, keep it there. Its student's process follows it."""
        cores = allowed_cores()
        ready = [judge.pid for judge in self._started if judge.pid]
        for i, pid in enumerate(ready):
            affinity.pin(cores[i : i + 1] if len(ready) == len(cores) else cores, pid)

    def _stderr_tail(self) -> str:
        self._log.seek(0)
        return self._log.read().decode(errors="replace")[-1500:].strip()
