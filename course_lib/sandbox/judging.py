"""Run one cell in the student's process, and give the verdict on each of a test's checks."""

import re
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from nbformat import NotebookNode

from course_lib import notebooks
from course_lib.checks import figures, runner, seeds
from course_lib.checks.catalog import Part, TaskSet
from course_lib.checks.failure import Diagnosis, TaskError
from course_lib.checks.mistakes import RAISED_ERROR
from course_lib.sandbox import outputs
from course_lib.sandbox.limits import LARGEST_ALLOWANCE
from course_lib.sandbox.remote import RemoteAnswer
from course_lib.sandbox.steps import Check, Code, plan
from course_lib.sandbox.wire import Channel, malformed

_HELD = (
    "This test has a fault, so it could not judge your answer. It has cost you nothing: "
    "your instructor will mend it or mark it by hand."
)


@dataclass
class CellResult:
    outputs: list[NotebookNode] = field(default_factory=list)
    diagnosis: Diagnosis | None = None
    fault: str = ""  # in the instructor's files. It may quote a hidden task
    note: str = ""
    needs_restart: bool = False

    @property
    def has_failed(self) -> bool:
        return any(output.output_type == "error" for output in self.outputs)


@dataclass
class Judge:
    tasks: TaskSet
    names_of_check: set[str]
    seed: int | None  # None gives new problems each time
    known_faults: Mapping[str, str]
    _answers: list[RemoteAnswer] = field(default_factory=list)  # in the present cell

    def extra_seconds(self) -> float:
        return min(sum(answer.extra_seconds() for answer in self._answers), LARGEST_ALLOWANCE)

    def run(self, channel: Channel, cell: NotebookNode) -> CellResult:
        result, count = CellResult(), cell.get("execution_count")
        self._answers = []
        if not notebooks.is_test(cell):
            _run_code(channel, ("cell", cell.source), count, result)
            return result
        try:
            if fault := self.known_faults.get(str(notebooks.grade_id(cell))):
                raise TaskError(fault)
            for step, parts in plan(cell.source, self.names_of_check, self.tasks):
                # Only the last line of a test can give partial credit.
                result.outputs = _without("execute_result", result.outputs)
                if isinstance(step, Code):
                    _run_code(channel, ("test", step.source), count, result)
                else:
                    self._run_check(channel, step, parts, result)
                if result.has_failed:
                    break
        except TaskError as error:
            result.fault, result.outputs = str(error), [outputs.error("TaskError", _HELD)]
        return result

    def _run_check(
        self, channel: Channel, check: Check, parts: list[Part], result: CellResult
    ) -> None:
        is_secret = check.seed is None and self.seed is not None
        seed: Any = self.seed if is_secret else seeds.choose_seed(check.seed)
        for part in parts:
            request = ("answer", check.answer, runner.SECONDS_PER_PART)
            if not _run_code(channel, request, None, result):
                return
            self._run_part(channel, part, seed, is_secret, result)
            if result.has_failed:
                return
            if result.needs_restart:
                raise malformed()
        result.outputs.append(outputs.printed(runner.pass_line(parts[0].task, check.part) + "\n"))

    def _run_part(
        self, channel: Channel, part: Part, seed: int, is_secret: bool, result: CellResult
    ) -> None:
        answer = RemoteAnswer(channel, part.task)
        self._answers.append(answer)
        if part.task.file:  # so that a regrade agrees even if a judge draws from np.random
            np.random.seed(seeds.stream(seed, part.task.id, "np.random").integers(2**32))  # noqa: NPY002
        try:
            with closing(answer):
                trial, failure = runner.run_part(part.task, part.name, answer, seed)
        except TaskError as fault:
            result.needs_restart = not answer.finish()
            if part.task.file:
                raise
            # The course's own judges are tested on junk, so this reply was made to break one.
            result.note = f"returned something that its judge could not read ({fault})"
            result.outputs.append(outputs.error("CheckFailed", f"The answer {result.note}."))
            return
        result.needs_restart = not answer.finish()
        if failure is None:
            return
        if failure.plot and (png := figures.render(failure.plot)):
            result.outputs.append(outputs.picture(png, figures.WIDTH, figures.describe(failure)))
        error = runner.check_failed(part, trial, failure, None if is_secret else seed)
        (trace,) = error._render_traceback_()
        result.outputs.append(outputs.error("CheckFailed", str(error), trace))
        result.diagnosis = error.diagnosis
        if failure.mistake == RAISED_ERROR and answer.callback_error:
            result.note = (
                f"failed with an error in your callback at {answer.callback_error}. "
                "If its arguments were valid, mend the callback"
            )


def _run_code(channel: Channel, request: tuple, count: int | None, result: CellResult) -> bool:
    """Add what the student's process shows, and return whether the code finished."""
    channel.send(request)
    reply = channel.receive()
    try:
        shown = [outputs.from_student(item, count) for item in reply["outputs"]]
        finished = reply["finished"] is True
        result.diagnosis = _diagnosis(*reply["diagnosis"]) if reply["diagnosis"] else None
    except (ValueError, LookupError, TypeError, AttributeError):
        raise malformed() from None
    errors = [output for output in shown if output.output_type == "error"]
    if not finished:  # nbgrader would take a result that comes before the error as a score
        shown = _without("execute_result", shown)
        shown += (
            [] if errors else [outputs.error("NotPassed", "the cell did not run as it was set")]
        )
    elif request[0] == "answer":
        shown = []
    elif request[0] == "test":
        shown = _without("error", shown)
    result.outputs += shown
    return finished


def _without(kind: str, shown: list[NotebookNode]) -> list[NotebookNode]:
    return [output for output in shown if output.output_type != kind]


def _diagnosis(*fields: str) -> Diagnosis:
    """From a check that ran in the student's process. Its link can lead only into the book."""
    diagnosis = Diagnosis(*(outputs.text(value)[:2000] for value in fields))
    if not re.fullmatch(r"([0-9]{2}-[a-z-]+)?", diagnosis.chapter):
        raise ValueError("not a chapter")
    return diagnosis
