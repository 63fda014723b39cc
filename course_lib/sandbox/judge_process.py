"""A judge's process: `python -m course_lib.sandbox.judge_process [SOCKET]`.

It reads a `Setup` and then `Job`s from the grader, and never runs a student's code. Given a socket,
it asks the sandbox there for each student's process.
"""

import gc
import os
import pickle
import queue
import socket
import sys
import threading
from typing import IO

from course_lib.checks.catalog import TaskSet
from course_lib.sandbox.execute import Execution
from course_lib.sandbox.jobs import READY, Job, Run, WorkerUnavailable
from course_lib.sandbox.launch import Launcher, SandboxLauncher
from course_lib.sandbox.limits import Limits, limit_memory


def main(control: str | None = None) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1):  # a task's own input() and print()
        os.dup2(nothing, descriptor)
    setup = pickle.load(requests)
    launcher = Launcher(setup)
    if control is not None:
        launcher = SandboxLauncher(setup, socket.socket(fileno=int(control)))
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_read_jobs, args=(requests, jobs, launcher), daemon=True).start()
    if setup.task_folder is not None:  # as in the instructor's notebook
        os.chdir(setup.task_folder)
        sys.path.append(str(setup.task_folder))
    TaskSet(None, setup.assignment).import_course_tasks()
    gc.freeze()
    gc.set_threshold(20_000)  # a figure alone makes thousands of objects
    replies.write(READY)
    replies.flush()
    reply: Run | WorkerUnavailable
    while job := jobs.get():
        # A student chooses the arguments of a live callback, and so how much memory it asks for.
        limit_memory(max(job.limits.memory_megabytes, Limits().memory_megabytes))
        try:
            reply = Execution(launcher, TaskSet(setup.task_folder, setup.assignment), job).run()
        except WorkerUnavailable as problem:
            reply = problem
        pickle.dump(reply, replies)
        replies.flush()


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
