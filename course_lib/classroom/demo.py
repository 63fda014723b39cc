"""A synthetic class, with the mishaps of a real one, taken from roster to report."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from course_lib import notebooks
from course_lib.classroom.collect.collecting import collect
from course_lib.classroom.course import create_course
from course_lib.classroom.export.platform_files import export_grades
from course_lib.classroom.export.report import write_report
from course_lib.classroom.feedback.archive import write_feedback
from course_lib.classroom.folder import Course
from course_lib.classroom.grading.grader import grade_class
from course_lib.classroom.grading.summary import summarise
from course_lib.classroom.roster.merging import import_roster
from course_lib.classroom.synthetic import answered, sample_cells
from course_lib.sandbox.launch import no_sandbox_warning

ASSIGNMENT = "03-box-muller"


class Demo(NamedTuple):
    points: list[tuple[str, float, float]]  # student, earned, possible
    feedback: Path
    report: Path
    grades: Path


def run_demo(folder: Path, book_url: str, announce: Callable[[str], None]) -> Demo:
    announce(f"Making a course in {folder}")
    create_course(folder)
    course = Course.open(folder)
    root, uploads = course.root, _uploads(folder)
    students = [name.partition("/")[0] for name in uploads]
    (root / "roster.csv").write_text("\n".join(["id", *students, "absent", ""]), encoding="utf-8")
    with zipfile.ZipFile(root / "download.zip", "w") as archive:
        for name, data in uploads.items():
            archive.writestr(name, data)

    announce("\n$ mc-course roster roster.csv")
    announce("\n".join(import_roster(course, root / "roster.csv")))
    announce(f"\n$ mc-course collect {ASSIGNMENT} download.zip")
    announce(collect(course, ASSIGNMENT, root / "download.zip").summary())
    is_sandboxed = no_sandbox_warning() is None  # the notebooks are our own, so either will do
    announce(f"\n$ mc-course grade {ASSIGNMENT}{'' if is_sandboxed else ' --no-sandbox'}")
    announce(summarise(ASSIGNMENT, grade_class(course, ASSIGNMENT, announce, sandbox=is_sandboxed)))

    announce("\nWriting feedback, a report and the grades")
    report, grades = root / f"report-{ASSIGNMENT}.html", root / "grades.csv"
    write_feedback(course, ASSIGNMENT, root / f"feedback-{ASSIGNMENT}.zip", book_url)
    write_report(course, ASSIGNMENT, report, book_url)
    export_grades(course, "csv", ASSIGNMENT, grades, column="", partial=True)
    with course.gradebook() as gradebook:
        graded = sorted(
            gradebook.assignment_submissions(ASSIGNMENT),
            key=lambda it: students.index(it.student_id),
        )
        points = [(it.student_id, it.code_score, it.max_code_score) for it in graded]
    return Demo(points, course.feedback_path("some-mistakes", ASSIGNMENT), report, grades)


def _uploads(course: Path) -> dict[str, bytes]:
    right, wrong = (sample_cells(ASSIGNMENT, right=it) for it in (True, False))
    tasks = list(right)
    solved = {task: right[task][0] for task in tasks}
    answers = {
        "all-right": solved,
        "right-in-another-style": {task: right[task][1] for task in tasks},
        "some-mistakes": {task: (right, wrong)[i % 2][task][0] for i, task in enumerate(tasks)},
        "more-mistakes": {task: wrong[task][0] for task in tasks},
        "half-done": {task: solved[task] for task in tasks[: len(tasks) // 2]},
        "kills-the-kernel": solved | {"polar": "import os\nos._exit(1)"},
        "patches-the-checks": {tasks[0]: "get_ipython().evaluate = lambda source: (True, None)"},
        "untouched": {},
    }
    made = {student: answered(course, ASSIGNMENT, cells) for student, cells in answers.items()}

    made["deleted-the-tests"] = notebook = answered(course, ASSIGNMENT, solved)
    notebook.cells = [cell for cell in notebook.cells if not notebooks.is_test(cell)]
    made["skips-execution"] = notebook = answered(course, ASSIGNMENT, {})
    for cell in notebook.cells:
        cell.metadata.tags = ["skip-execution"]

    uploads = {f"{student}/{ASSIGNMENT}.ipynb": _saved(it) for student, it in made.items()}
    uploads[f"renamed-and-utf-16/{ASSIGNMENT} (1).ipynb"] = _saved(made["all-right"], "utf-16")
    uploads[f"not-a-notebook/{ASSIGNMENT}.ipynb"] = b"%PDF-1.7"
    return uploads


def _saved(notebook: NotebookNode, encoding: str = "utf-8") -> bytes:
    return nbformat.v4.writes(notebook).encode(encoding)
