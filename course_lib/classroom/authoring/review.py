"""Find what is wrong with an assignment's tests before any student's work is run."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from nbformat import NotebookNode

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.checks.catalog import TaskSet
from course_lib.checks.failure import TaskError
from course_lib.checks.mistakes import NOT_ATTEMPTED, SHORTCUT
from course_lib.checks.task import TASK_FILE
from course_lib.classroom.diagnoses import diagnosis_of
from course_lib.classroom.folder import Course
from course_lib.notebooks.scores import error_of
from course_lib.notebooks.template import Template
from course_lib.sandbox import submission
from course_lib.sandbox.jobs import Job
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.limits import Limits
from course_lib.sandbox.steps import Check, names_of_check, plan, steps_of

_NO_FAULT_OF_THE_TASK = (NOT_ATTEMPTED.id, SHORTCUT.id)
_HIDDEN_TESTS = re.compile(r"^.*BEGIN HIDDEN TESTS(?s:.*?)END HIDDEN TESTS.*$", re.MULTILINE)


class Review(NamedTuple):
    faults: list[str]  # each leaves a test unable to judge anyone
    warnings: list[str]
    checks: list[Check]
    own_tests: dict[str | None, str]  # for each test of an own task, where its judges are


def require_sound_tests(
    course: Course, assignment: str, template: Template, announce: Callable[[str], None]
) -> None:
    source = course.source(assignment)
    review = review_tests(template.graded, source, assignment)
    if review.faults:
        heading = f"the tests of {assignment} have a fault of your own, so nothing was done:"
        raise CourseError("\n".join([heading, *review.faults]))
    path = source / TASK_FILE
    if path.is_file() and template.files.get(TASK_FILE) != path.read_bytes():
        review.warnings.append(
            f"{TASK_FILE} has changed since it was released, and the new one counts. To give it to "
            f"students, run: nbgrader generate_assignment {assignment} --force"
        )
    for warning in review.warnings:
        announce(f"Warning: {warning}")


def failures_of_solution(judges: Judges, source: Path, limits: Limits) -> dict[str, str]:
    """The tests of own tasks that the instructor's notebook at `source` fails, with why.

    A wrong reference or swapped arguments raise no error in a judge, and show only in this way.
    """
    if not source.is_file() or not submission.task_files(source.parent):
        return {}
    solution = notebooks.read_notebook(source)
    own_tests = review_tests(solution, source.parent, source.parent.name).own_tests
    judges.run(Job(solution, limits, 0, submission.released_files(source.parent)))
    failures = {}
    for test in filter(notebooks.is_test, solution.cells):
        name, diagnosis = str(notebooks.grade_id(test)), diagnosis_of(test)
        if name in own_tests and diagnosis and diagnosis.mistake not in _NO_FAULT_OF_THE_TASK:
            failures[name] = (
                f"Your own solution fails this test. Mend it, or the judge ({own_tests[name]}).\n"
                + error_of(test)
            )
    return failures


def review_tests(notebook: NotebookNode, folder: Path, assignment: str) -> Review:
    """`notebook` has the hidden tests, and `folder` the task files."""
    tasks, names = TaskSet(folder, assignment), names_of_check(notebook)
    review, used = Review([], [], [], {}), set()
    for test in filter(notebooks.is_test, notebook.cells):
        name = notebooks.grade_id(test)
        steps = steps_of(test.source, names)
        checks = [step for step in steps if isinstance(step, Check)]
        review.checks.extend(checks)
        if steps == checks and all(tasks.is_plainly_the_courses(step.task) for step in checks):
            continue  # so that torch need not be imported here
        try:
            planned = plan(test.source, names, tasks)
        except TaskError as fault:
            message = f"the test {name}: {fault}" if isinstance(fault, ValueError) else str(fault)
            review.faults.extend([message] * (message not in review.faults))
            continue
        own = [part for _, parts in planned for part in parts if part.task.file]
        if own:
            review.own_tests[name] = "; ".join(part.task.location(part.name) for part in own)
        visible = steps_of(_HIDDEN_TESTS.sub("", test.source), names)
        for step, parts in planned:
            if isinstance(step, Check):
                used |= {(part.task.id, part.name) for part in parts}
                if step in visible and all(part.task.is_hidden for part in parts):
                    review.warnings.append(
                        f"the test {name} checks a hidden task where students will run it, and get "
                        "an error. Put it between ### BEGIN HIDDEN TESTS and ### END HIDDEN TESTS"
                    )
            elif step.has_check:
                review.warnings.append(
                    f"the test {name} calls check inside other code, so it runs beside the "
                    "student's, who could forge a pass. Give it a line of its own, with the task "
                    "and the part in quotes"
                )
    if not review.faults and not review.warnings:
        review.warnings.extend(
            f"no test checks {task.id}, part {part}, of {task.file}"
            for task in tasks.loaded_tasks()
            for part in task.parts
            if (task.id, part) not in used
        )
    return review
