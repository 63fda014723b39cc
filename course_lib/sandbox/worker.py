"""The student's side: `python -m course_lib.sandbox.worker ASSIGNMENT [SOCKET]`.

Given a socket, it warms up once and forks a confined process for each notebook. The warm process
never reads a notebook, so no fork inherits a trace of another student. Given none, it serves one
notebook on its standard streams. Requests and replies are lines of JSON.
"""

import base64
import gc
import importlib
import json
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn

from course_lib.checks import catalog, check
from course_lib.checks.seeds import GRADING_SEED_VARIABLE
from course_lib.sandbox import jail
from course_lib.sandbox.integrity import Snapshot
from course_lib.sandbox.limits import MEGABYTE, Limits
from course_lib.sandbox.shell import Shell

_WARM_UP = """
import matplotlib.pyplot as plt
from course_lib.checks import figures
figures.render(lambda ax: ax.hist([1, 2], label="$x_1$"))
plt.plot([1, 2], ".", label="a")
plt.legend()
plt.show()
"""


def warm_up(assignment: str) -> tuple[Shell, Snapshot]:
    for name in ("direct", "estimate", "mcmc"):
        importlib.import_module(f"course_lib.{name}")
    if assignment in catalog.assignments():
        catalog.find(catalog.tasks_of(assignment)[0].id)  # loads all that `check` will
    if "torch" in sys.modules:
        importlib.import_module("torch._dynamo")  # every optimiser loads it
    shell = Shell.start()
    shell.run(_WARM_UP)
    shell.reset(new_session=False)
    shell.run("1 / 0")  # loads what a traceback needs
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    return shell, Snapshot()


def serve(
    shell: Shell, snapshot: Snapshot, job: Any, requests: IO[bytes], replies: IO[bytes]
) -> None:
    """Run one notebook's cells as they are asked for."""
    _limit_memory(Limits(*job["limits"]))
    for name, content in job["files"].items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(base64.b64decode(content))
    sys.path.append(os.getcwd())  # last, so that a student's file can shadow nothing
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nothing, descriptor)
    process, encode, decode = os.getpid(), json.JSONEncoder().encode, json.JSONDecoder().decode
    replies.write(b"ready\n")
    replies.flush()
    for line in requests:
        cell = decode(line.decode())
        shell.outputs.reset()
        if job["seed"] is not None:
            os.environ[GRADING_SEED_VARIABLE] = str(job["seed"])
        if cell["is_test"]:
            finished, tampered = _run_test(shell, snapshot, cell["source"])
        else:
            finished, tampered = shell.run(cell["source"]), []
        if os.getpid() != process:  # the cell forked
            os._exit(0)
        reply = {"finished": finished, "outputs": shell.outputs.items, "tampered": tampered}
        replies.write(encode(reply).encode() + b"\n")
        replies.flush()


def _run_test(shell: Shell, snapshot: Snapshot, source: str) -> tuple[bool, list[str]]:
    restore = snapshot.restore
    tampered = restore()
    theirs = shell.user_ns.get("check", check)
    shell.user_ns["check"] = check
    passed = shell.run_test(source)
    meddled = restore()  # by the answer, while it was being checked
    shell.user_ns["check"] = theirs  # the name may have an honest use of its own
    return passed and not meddled, tampered + meddled + ["check"] * (theirs is not check)


def _limit_memory(limits: Limits) -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (limits.memory_megabytes * MEGABYTE,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def fork_on_request(control: socket.socket, shell: Shell, snapshot: Snapshot) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # no zombies
    gc.freeze()  # or a fork's first collection would copy every page
    gc.set_threshold(20_000)  # a figure alone makes thousands of objects
    while descriptors := socket.recv_fds(control, 1, 2)[1]:
        channel, lifeline = (socket.socket(fileno=it) for it in descriptors)
        if os.fork() == 0:
            control.close()
            _supervise(channel, lifeline, shell, snapshot)
        channel.close()
        lifeline.close()


def _supervise(
    channel: socket.socket, lifeline: socket.socket, shell: Shell, snapshot: Snapshot
) -> NoReturn:
    """Start the notebook's process, and kill it when the grader lets go of the lifeline.

    It is the first of its process table, so the kernel then kills whatever it has started.
    """
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        jail.new_namespaces()
        child = os.fork()
        if child == 0:
            lifeline.close()
            requests, replies = channel.makefile("rb"), channel.makefile("wb")
            job = json.loads(requests.readline())
            jail.confine(Limits(*job["limits"]))
            serve(shell, snapshot, job, requests, replies)
        else:
            channel.close()
            select.select([lifeline], [], [])
            with suppress(ProcessLookupError):
                os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    except Exception as error:
        os.write(2, f"{error}\n".encode())
    finally:
        os._exit(0)


def main(assignment: str, control: str | None = None) -> None:
    if control is not None:
        fork_on_request(socket.socket(fileno=int(control)), *warm_up(assignment))
    else:
        requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        serve(*warm_up(assignment), json.loads(requests.readline()), requests, replies)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
