"""The points of a notebook that has been run. Every way of grading takes its scores from here."""

import math
import re
from dataclasses import dataclass, field

from nbformat import NotebookNode

from course_lib.notebooks import cells

VERDICT = "mc_course"  # the key, in a test cell's metadata, of what its judge found

_NO_MODULE = re.compile(r"No\s+module\s+named\s+'([\w.]{1,80})'")


@dataclass
class TaskScore:
    earned: float = 0
    possible: float = 0
    problem: str = ""  # the first failure's message
    held: float = 0  # the points of tests that could not judge the answer


@dataclass
class NotebookScore:
    tasks: dict[str, TaskScore] = field(default_factory=dict)
    written_points: float = 0
    notes: list[str] = field(default_factory=list)


def record_verdict(test: NotebookNode, diagnosis: dict[str, str] | None, *, is_held: bool) -> None:
    test.metadata[VERDICT] = {"diagnosis": diagnosis, "held": is_held}


def is_held(test: NotebookNode) -> bool:
    """Whether a fault in the instructor's task has left this test without a score."""
    return bool(test.metadata.get(VERDICT, {}).get("held"))


def points_earned(test: NotebookNode) -> float:
    """As in nbgrader, a test may end in a number to give partial credit.

    nbgrader gives full marks for a negative number or NaN. Here they earn nothing.
    """
    if error_of(test):
        return 0
    credit = _partial_credit(test)
    if credit is None:
        return cells.points(test)
    return min(credit, cells.points(test)) if credit > 0 else 0


def tally(executed: NotebookNode) -> NotebookScore:
    score, errors = NotebookScore(), {}
    for cell in executed.cells:
        errors[cells.grade_id(cell)] = error = error_of(cell)
        if cells.is_test(cell):
            name, earned, possible = cells.task_of(cell), points_earned(cell), cells.points(cell)
            task = score.tasks.setdefault(name, TaskScore())
            task.possible += possible
            task.earned += earned
            task.held += possible * is_held(cell)
            if errors.get(name) and error.startswith("NameError"):
                error = f"The cell for {name} raised {errors[name]}"
            elif not error and earned < possible:
                error = f"The test {cells.grade_id(cell)} gave {earned:g} of {possible:g} points."
            task.problem = task.problem or error
        elif cells.is_graded(cell):
            score.written_points += cells.points(cell)
    return score


def error_of(cell: NotebookNode) -> str:
    """What the cell raised. As in nbgrader, text on stderr counts as an error."""
    for output in cell.get("outputs", []):
        if output.output_type == "error":
            # Never empty, which would read as a pass.
            return f"{output.ename}: {output.evalue}".removeprefix("CheckFailed: ") or output.ename
        if output.output_type == "stream" and output.name == "stderr":
            return output.text or "stderr"
    return ""


def doubtful_results(executed: NotebookNode) -> list[str]:
    """Notes on tests whose last line gave something that their author cannot have meant."""
    notes = []
    for test in (it for it in executed.cells if cells.is_test(it) and not error_of(it)):
        credit, start = _partial_credit(test), f"the test {cells.grade_id(test)} ended in"
        if credit is not None and not math.isclose(credit, points_earned(test), abs_tol=1e-9):
            notes.append(f"{start} {credit:g}, which was counted as {points_earned(test):g}")
        elif _result(test) == "False":
            notes.append(f"{start} False and raised nothing, so it passed. Does it lack `assert`?")
    return notes


def missing_packages(executed: NotebookNode) -> dict[str, list[str]]:
    """Each package that could not be imported, with the tasks that may have failed for that."""
    found: dict[str, list[str]] = {}
    failed_imports: list[tuple[str, str | None]] = []
    for cell in executed.cells:
        error = error_of(cell)
        own = _NO_MODULE.findall(error)[:1]
        if not cells.is_test(cell):
            failed_imports += [(package, cells.grade_id(cell)) for package in own]
        elif error:
            # A failed import stops its cell, so what the rest of that cell defines is missing.
            task, is_undefined = cells.task_of(cell), "NameError" in error
            earlier = [it for it, where in failed_imports if where == task]
            earlier = earlier or [it for it, _ in failed_imports if is_undefined]
            for package in own or earlier:
                found[package] = list(dict.fromkeys([*found.get(package, []), task]))
    return found


def _result(test: NotebookNode) -> str:
    results = (it for it in test.outputs if it.output_type == "execute_result")
    return next((it.data.get("text/plain", "") for it in results), "")


def _partial_credit(test: NotebookNode) -> float | None:
    try:
        return float(_result(test))
    except ValueError:
        return None
