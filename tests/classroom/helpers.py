"""Run the real commands, and read what they leave behind."""

import csv
import io
import subprocess
import sys
import zipfile
from functools import cache

import nbformat
import pytest

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.classroom.folder import Course
from course_lib.classroom.synthetic import answered
from course_lib.sandbox.launch import no_sandbox_warning

NAME = "03-box-muller"
MC_COURSE = [sys.executable, "-m", "course_lib.cli"]
NO_SANDBOX = no_sandbox_warning()
GRADE = ["grade", NAME, *["--no-sandbox"] * bool(NO_SANDBOX)]

needs_sandbox = pytest.mark.skipif(bool(NO_SANDBOX), reason=str(NO_SANDBOX))


def command(folder, *arguments, status=0, **options):
    done = subprocess.run(
        [str(it) for it in arguments], cwd=folder, capture_output=True, text=True, **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def nbgrader(course, *arguments, **options):
    return command(course, sys.executable, "-m", "nbgrader", *arguments, **options)


def grade(course, *arguments, **options):
    return command(course, *MC_COURSE, *GRADE, *arguments, **options)


def configure(course, *lines):
    with (course / "nbgrader_config.py").open("a") as file:
        print(*lines, sep="\n", file=file)


@cache
def solution_cells(name=NAME):
    cells = notebooks.read_notebook(paths.notebook_in(paths.SOLUTIONS, name)).cells
    return {notebooks.grade_id(cell): cell for cell in cells}


def solved(name=NAME):
    return {key: it.source for key, it in solution_cells(name).items() if notebooks.is_answer(it)}


def only(*tasks):
    return {task: solved()[task] for task in tasks}


def notebook_bytes(answers, name=NAME):
    return nbformat.v4.writes(answered(paths.ROOT, name, answers)).encode()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def contents(folder):
    files = (it for it in folder.rglob("*") if it.is_file())
    return {it.relative_to(folder).as_posix(): it.read_bytes() for it in files}


def hand_in(course, students):
    for student, files in students.items():
        for name, data in files.items():
            path = course / "submitted" / student / NAME / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)


def handed_in(course):
    files = contents(course / "submitted").items()
    return {name.replace(f"/{NAME}/", ":"): data for name, data in files if "/." not in name}


def owners(course):
    """Who holds the files with each content."""
    return {data: name.partition(":")[0] for name, data in handed_in(course).items()}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def open_gradebook(course):
    return Course.open(course).gradebook()


def scores(course, student, name=NAME):
    with open_gradebook(course) as gradebook:
        grades = gradebook.find_submission_notebook(name, name, student).grades
        return {grade.name: grade.auto_score for grade in grades if grade.name != "written"}


def totals(course, name=NAME):
    with open_gradebook(course) as gradebook:
        return {it.student_id: it.code_score for it in gradebook.assignment_submissions(name)}


def mark(course, student, points, comment=None):
    """Mark the written answer, as Formgrader does."""
    with open_gradebook(course) as gradebook:
        grade = gradebook.find_grade("written", NAME, NAME, student)
        grade.manual_score, grade.needs_manual_grade = points, False
        gradebook.find_comment("written", NAME, NAME, student).manual_comment = comment
        gradebook.db.commit()


def exported(course):
    """Each student's score and status in `grades.csv`."""
    return {row[3]: (row[9], row[11]) for row in rows_of(course / "grades.csv")[1:]}


def revise(course, edit, status=0):
    """Edit the assignment's source, and release it again."""
    path = paths.notebook_in(course / "solutions", NAME)
    notebook = notebooks.read_notebook(path)
    edit(notebook, {notebooks.grade_id(cell): cell for cell in notebook.cells})
    nbformat.write(notebook, path)
    return nbgrader(course, "generate_assignment", NAME, "--force", status=status)


def graded_cells(course, student):
    cells = notebooks.read_notebook(paths.notebook_in(course / "autograded" / student, NAME)).cells
    return {notebooks.grade_id(cell): cell for cell in cells}


def outputs(course, student, name=NAME):
    cells = notebooks.read_notebook(paths.notebook_in(course / "autograded" / student, name)).cells
    return [output for cell in cells for output in cell.get("outputs", [])]


def errors(course, student, name=NAME):
    return [it.evalue for it in outputs(course, student, name) if it.output_type == "error"]


def printed(course, student):
    return "".join(it.get("text", "") for it in outputs(course, student))
