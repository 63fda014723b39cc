"""Start the process that a notebook runs in: a confined fork, or failing that a plain process."""

import os
import signal
import site
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from course_lib.sandbox import jail

UNPROTECTED = (
    "Students' code runs as you: it can read the solutions and the secret seed, "
    "change your files and the grades, and use the network."
)

_WORKER = [sys.executable, "-P", "-m", "course_lib.sandbox.worker"]
_SETTINGS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SETTINGS |= {"PYTHONHASHSEED": "0", "NBGRADER_EXECUTION": "autograde"}
_PROBE = (
    "import os; from course_lib.sandbox import jail, limits; "
    "jail.new_namespaces(); jail.confine(limits.Limits())"
)


class Connection(NamedTuple):
    requests: IO[bytes]
    replies: IO[bytes]
    kill: Callable[[], None]  # safe from any thread, and more than once


def no_sandbox_warning() -> str | None:
    """Try the sandbox. Return None if it works, and otherwise what the instructor must know."""
    reason = _why_no_sandbox()
    return reason and f"NO SANDBOX: {reason}. {UNPROTECTED}"


def _why_no_sandbox() -> str | None:
    command = jail.bubblewrap([])
    if command is None:
        return (
            "bubblewrap (bwrap) is not installed" if sys.platform == "linux" else "it needs Linux"
        )
    environment = _sandbox_environment()
    probe = subprocess.run(
        [*command, sys.executable, "-P", "-c", _PROBE],
        env=environment,
        capture_output=True,
        text=True,
    )
    cause = (probe.stderr.strip().splitlines() or ["no message"])[-1]
    return f"bubblewrap does not work here ({cause})" if probe.returncode else None


class Launcher:
    """Gives each notebook a plain process, in `folder` or a new one. Only the limits protect."""

    def __init__(self, assignment: str, folder: Path | None = None) -> None:
        self._assignment, self._folder = assignment, folder
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._running: set[Connection] = set()
        self._closed = False

    @contextmanager
    def connect(self) -> Iterator[Connection]:
        with self._start() as connection:
            self._running.add(connection)
            try:
                if self._closed:
                    raise InterruptedError("grading was stopped")
                yield connection
            finally:
                self._running.discard(connection)
                connection.kill()
                for stream in (connection.requests, connection.replies):
                    with suppress(OSError):
                        stream.close()

    def last_words(self) -> str:
        """What a worker that could not start wrote to stderr."""
        self._log.seek(0)
        return self._log.read().decode(errors="replace")[-1500:].strip()

    def close(self) -> None:
        self._closed = True
        for connection in list(self._running):
            connection.kill()

    @contextmanager
    def _start(self) -> Iterator[Connection]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            process: Any = subprocess.Popen(
                [*_WORKER, self._assignment],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                cwd=self._folder or scratch,
                env=os.environ | _SETTINGS,
                start_new_session=True,
            )

            def kill() -> None:
                with suppress(OSError):
                    if sys.platform == "win32":
                        process.kill()
                    else:
                        os.killpg(process.pid, signal.SIGKILL)

            try:
                yield Connection(process.stdin, process.stdout, kill)
            finally:
                process.wait()


class SandboxLauncher(Launcher):
    """Gives each notebook a confined fork of one warm process inside bubblewrap."""

    def __init__(self, assignment: str, private: Sequence[Path]) -> None:
        super().__init__(assignment)
        self._lock = threading.Lock()
        self._control, theirs = socket.socketpair()
        with theirs:
            self._warm = subprocess.Popen(
                [
                    *(jail.bubblewrap(private) or ["bwrap"]),
                    *_WORKER,
                    assignment,
                    str(theirs.fileno()),
                ],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=self._log,
                pass_fds=[theirs.fileno()],
                env=_sandbox_environment(),
                start_new_session=True,  # Ctrl-C is for the grader to handle
            )

    def close(self) -> None:
        super().close()
        self._control.close()
        self._warm.kill()
        self._warm.wait()

    @contextmanager
    def _start(self) -> Iterator[Connection]:
        channel, their_channel = socket.socketpair()
        lifeline, their_lifeline = socket.socketpair()

        def kill() -> None:
            for end in (lifeline, channel):
                with suppress(OSError):
                    end.shutdown(socket.SHUT_WR if end is lifeline else socket.SHUT_RDWR)

        with channel, lifeline:
            with their_channel, their_lifeline, self._lock, suppress(OSError):
                socket.send_fds(
                    self._control, [b"!"], [their_channel.fileno(), their_lifeline.fileno()]
                )
            yield Connection(channel.makefile("wb"), channel.makefile("rb"), kill)
            lifeline.recv(1)  # returns once the last of the notebook's processes is gone


def _sandbox_environment() -> dict[str, str]:
    """Nothing of the instructor's environment goes in, since it may hold tokens."""
    processor = {key: value for key, value in os.environ.items() if key.startswith("OPENBLAS_")}
    elsewhere = [it for it in jail.library_path() if it not in site.getsitepackages()]
    return {
        **processor,
        **_SETTINGS,
        **dict.fromkeys(("HOME", "TMPDIR"), jail.SCRATCH),
        "MPL_IGNORE_SYSTEM_FONTS": "1",  # with an empty home, each start would list them anew
        "USER": "student",
        "LANG": "C.UTF-8",
        "PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin",
        "PYTHONPATH": os.pathsep.join(elsewhere),
    }
