"""What the grader and a judge's process send each other."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from course_lib._errors import CourseError
from course_lib.sandbox.limits import Limits


class WorkerUnavailable(CourseError):
    """No process could be started. That is the computer's fault and not the student's."""


class Setup(NamedTuple):
    """The same for every notebook that a judge's process runs."""

    assignment: str
    task_folder: Path | None = None  # which holds the assignment's task files, if it has any
    notebook_folder: Path | None = None  # without a sandbox, where to run. By default a new folder
    user: int | None = None  # without a sandbox, whom to run the student's code as


class Job(NamedTuple):
    notebook: NotebookNode
    limits: Limits
    seed: int | None  # None gives new problems each time
    files: Mapping[str, bytes]
    deadline: float = math.inf  # by `time.monotonic`. It bounds the starting of workers too
    known_faults: Mapping[str, str] = {}  # by test. These tests are not run, and get no score


@dataclass
class Run:
    notebook: NotebookNode
    notes: list[str] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)  # by test. For the instructor alone
    seconds: dict[str | None, float] = field(default_factory=dict)  # by cell
    lacks_package: bool = False
