"""Start the process that a notebook runs in: a confined fork, or failing that a plain process."""

import os
import shutil
import signal
import site
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from course_lib.checks.catalog import TaskSet
from course_lib.sandbox import jail
from course_lib.sandbox.jobs import Setup

UNPROTECTED = (
    "Students' code runs as you: it can read the solutions, the hidden tasks and the secret "
    "seed, change your files and the grades, and use the network."
)

REPRODUCIBLE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
REPRODUCIBLE |= {"PYTHONHASHSEED": "0"}

_SETTINGS = REPRODUCIBLE | {"NBGRADER_EXECUTION": "autograde"}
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


def can_run_as(user: int) -> bool:
    """Whether this process is root, and that user can read Python and its packages."""
    if sys.platform == "win32" or os.geteuid() != 0:
        return False
    command = [sys.executable, "-P", "-c", "import course_lib.sandbox.jobs"]
    try:
        return not subprocess.run(command, capture_output=True, **_as_user(user, "/")).returncode
    except OSError:
        return False


class Launcher:
    """Gives each notebook a plain process. Only the limits protect, and `setup.user` if given."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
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

    def close(self) -> None:
        self._closed = True
        for connection in list(self._running):
            connection.kill()

    @contextmanager
    def _start(self) -> Iterator[Connection]:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            options: dict[str, Any] = {"env": os.environ | _SETTINGS}
            if (user := self._setup.user) is not None:
                shutil.chown(scratch, user)
                options = _as_user(user, scratch)
            process: Any = subprocess.Popen(
                command_for("worker", self._setup),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                cwd=self._setup.notebook_folder or scratch,
                start_new_session=True,
                **options,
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


class Sandbox:
    """One warm process inside bubblewrap. It forks for whoever asks on `control`."""

    def __init__(self, setup: Setup, private: Sequence[Path], log: IO[bytes]) -> None:
        self.control, theirs = socket.socketpair()
        worker = [*command_for("worker", setup), str(theirs.fileno())]
        with theirs:
            self._warm = subprocess.Popen(
                [*(jail.bubblewrap(private) or ["bwrap"]), *worker],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=log,
                pass_fds=[theirs.fileno()],
                env=_sandbox_environment(),
                start_new_session=True,  # Ctrl-C is for the grader to handle
            )

    def close(self) -> None:
        self.control.close()
        self._warm.kill()
        self._warm.wait()


class SandboxLauncher(Launcher):
    """Gives each notebook a confined fork of a `Sandbox`."""

    def __init__(self, setup: Setup, control: socket.socket) -> None:
        super().__init__(setup)
        self._control = control

    @contextmanager
    def _start(self) -> Iterator[Connection]:
        channel, their_channel = socket.socketpair()
        lifeline, their_lifeline = socket.socketpair()

        def kill() -> None:
            for end in (lifeline, channel):
                with suppress(OSError):
                    end.shutdown(socket.SHUT_WR if end is lifeline else socket.SHUT_RDWR)

        with channel, lifeline:
            with their_channel, their_lifeline, suppress(OSError):
                socket.send_fds(
                    self._control, [b"!"], [their_channel.fileno(), their_lifeline.fileno()]
                )
            yield Connection(channel.makefile("wb"), channel.makefile("rb"), kill)
            lifeline.recv(1)  # returns once the last of the notebook's processes is gone


def command_for(module: str, setup: Setup) -> list[str]:
    """Runs a module of this package, and tells it what to import in advance."""
    torch = "torch" * TaskSet(setup.task_folder, setup.assignment).needs_torch
    return [sys.executable, "-P", "-m", f"course_lib.sandbox.{module}", setup.assignment, torch]


def _as_user(user: int, home: str) -> dict[str, Any]:
    return {"user": user, "group": user, "extra_groups": [], "env": _sandbox_environment(home)}


def _sandbox_environment(home: str = jail.SCRATCH) -> dict[str, str]:
    """Nothing of the instructor's environment goes in, since it may hold tokens."""
    processor = {key: value for key, value in os.environ.items() if key.startswith("OPENBLAS_")}
    elsewhere = [it for it in jail.library_path() if it not in site.getsitepackages()]
    return {
        **processor,
        **_SETTINGS,
        **dict.fromkeys(("HOME", "TMPDIR"), home),
        "MPL_IGNORE_SYSTEM_FONTS": "1",  # with an empty home, each start would list them anew
        "USER": "student",
        "LANG": "C.UTF-8",
        "PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin",
        "PYTHONPATH": os.pathsep.join(elsewhere),
    }
