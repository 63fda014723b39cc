"""The student's side: `python -m course_lib.sandbox.worker ASSIGNMENT TORCH [SOCKET]`.

Given a socket, it warms up once and forks a confined process for each notebook. The warm process
never reads a notebook, so no fork inherits a trace of another student. Given none, it serves one
notebook on its standard streams. It is given neither the secret seed nor a hidden task.
"""

import gc
import importlib
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from course_lib.checks import check, seeds
from course_lib.checks.catalog import TaskSet
from course_lib.sandbox import affinity, jail
from course_lib.sandbox.limits import OBJECTS_BETWEEN_COLLECTIONS, Limits, limit_memory
from course_lib.sandbox.responder import Responder
from course_lib.sandbox.shell import Shell
from course_lib.sandbox.wire import Channel, Disconnected

_WARM_UP = """
import matplotlib.pyplot as plt
plt.hist([1, 2], label="$x_1$")
plt.plot([1, 2], ".", label="a")
plt.legend()
plt.show()
"""


def warm_up(assignment: str, needs_torch: bool) -> Shell:
    for name in ("course_lib.direct", "course_lib.estimate", "course_lib.mcmc", "scipy.stats"):
        importlib.import_module(name)
    TaskSet(None, assignment).import_course_tasks()
    if needs_torch:
        importlib.import_module("torch._dynamo")  # every optimiser loads it
    shell = Shell.start()
    shell.run(_WARM_UP)
    shell.reset(new_session=False)
    shell.run("1 / 0")  # loads what a traceback needs
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
    return shell


def serve(shell: Shell, channel: Channel, *, is_confined: bool) -> None:
    """Run one notebook's cells as they are asked for."""
    settings, seeds.fixed_practice_seed, files, cores = channel.receive()
    affinity.pin(cores)
    limits = Limits(*settings)
    if is_confined:
        jail.confine(limits)
    limit_memory(limits.memory_megabytes)
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
    sys.path.append(os.getcwd())  # last, so that a student's file can shadow nothing
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nothing, descriptor)
    process = os.getpid()
    channel.send("ready")
    while True:
        kind, source, *seconds = channel.receive()
        shell.outputs.reset()
        finished, value = (shell.run(source), None) if kind == "cell" else _test(shell, source)
        if kind == "test" and finished and value is not None:  # a number is partial credit
            shell.outputs.show("result", {"text/plain": str(value)}, None)
        if os.getpid() != process:  # the cell forked
            os._exit(0)
        diagnosis = None if finished else getattr(value, "diagnosis", None)
        channel.send({"finished": finished, "outputs": shell.outputs.items, "diagnosis": diagnosis})
        if kind == "answer" and finished:
            Responder(channel, value).serve(*seconds)


def _test(shell: Shell, source: str) -> tuple[bool, Any]:
    theirs = shell.user_ns.get("check", check)  # the name may have an honest use of its own
    shell.user_ns["check"] = check
    try:
        return shell.evaluate(source)
    finally:
        shell.user_ns["check"] = theirs


def fork_on_request(control: socket.socket, shell: Shell) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # no zombies
    gc.freeze()  # or a fork's first collection would copy every page
    while descriptors := socket.recv_fds(control, 1, 2)[1]:
        channel, lifeline = (socket.socket(fileno=it) for it in descriptors)
        if os.fork() == 0:
            control.close()
            _supervise(channel, lifeline, shell)
        channel.close()
        lifeline.close()


def _supervise(channel: socket.socket, lifeline: socket.socket, shell: Shell) -> NoReturn:
    """Start the notebook's process, and kill it when the judge lets go of the lifeline.

    It is the first of its process table, so the kernel then kills whatever it has started.
    """
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        jail.new_namespaces()
        child = os.fork()
        if child == 0:
            lifeline.close()
            ends = Channel(channel.makefile("rb"), channel.makefile("wb"), trusts=True)
            serve(shell, ends, is_confined=True)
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


def main(assignment: str, torch: str, control: str | None = None) -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    if control is not None:
        fork_on_request(socket.socket(fileno=int(control)), warm_up(assignment, bool(torch)))
    else:
        channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"), trusts=True)
        with suppress(Disconnected):
            serve(warm_up(assignment, bool(torch)), channel, is_confined=False)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
