"""A judge's process: `python -m course_lib.sandbox.judge_process ASSIGNMENT TORCH [SOCKET]`.

A judge reads a `Setup` and then `Job`s from the grader, and never runs a student's code. Given a
socket, this process imports what judges need and forks one for each request, so that they share its
memory. Given none, it is itself a judge, on its standard streams.
"""

import gc
import importlib
import os
import pickle
import queue
import socket
import sys
import threading
from contextlib import suppress
from typing import IO

from course_lib.checks.catalog import TaskSet
from course_lib.sandbox.execute import Execution
from course_lib.sandbox.jobs import Job, Run, WorkerUnavailable
from course_lib.sandbox.launch import Launcher, SandboxLauncher
from course_lib.sandbox.limits import OBJECTS_BETWEEN_COLLECTIONS, Limits, limit_memory


def main(assignment: str, torch: str, control: str | None = None) -> None:
    standard_streams = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):  # a task's own input() and print()
        os.dup2(nothing, descriptor)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    TaskSet(None, assignment).import_course_tasks()
    for name in ("matplotlib.figure", *["torch"] * bool(torch)):
        importlib.import_module(name)
    gc.freeze()
    if control is None:
        _serve(*standard_streams)
    else:
        _fork_on_request(socket.socket(fileno=int(control)))


def _fork_on_request(control: socket.socket) -> None:
    while descriptors := socket.recv_fds(control, 1, 3)[1]:
        for descriptor in descriptors:
            os.set_inheritable(descriptor, False)
        if os.fork() == 0:
            control.close()
            _serve(*descriptors)
        for descriptor in descriptors:
            os.close(descriptor)
    with suppress(ChildProcessError):
        while True:
            os.wait()
    os._exit(0)


def _serve(incoming: int, outgoing: int, sandbox: int | None = None) -> None:
    """Never returns. Given the sandbox's socket, ask there for each student's process."""
    requests, replies = os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb")
    setup = pickle.load(requests)
    launcher = Launcher(setup)
    if sandbox is not None:
        launcher = SandboxLauncher(setup, socket.socket(fileno=sandbox))
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_read_jobs, args=(requests, jobs, launcher), daemon=True).start()
    if setup.task_folder is not None:  # as in the instructor's notebook
        os.chdir(setup.task_folder)
        sys.path.append(str(setup.task_folder))
    reply: int | Run | WorkerUnavailable = os.getpid()
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        job = jobs.get()
        # A student chooses the arguments of a live callback, and so how much memory it asks for.
        limit_memory(max(job.limits.memory_megabytes, Limits().memory_megabytes))
        try:
            reply = Execution(launcher, TaskSet(setup.task_folder, setup.assignment), job).run()
        except WorkerUnavailable as problem:
            reply = problem


def _read_jobs(requests: IO[bytes], jobs: queue.SimpleQueue[Job], launcher: Launcher) -> None:
    """End as soon as the grader does, even in the middle of a notebook."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    finally:
        launcher.close()
        os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
