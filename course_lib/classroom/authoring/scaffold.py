"""Start an assignment from a small example that works."""

import shutil
from pathlib import Path

import nbformat

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._text import safe_id
from course_lib.checks.task import TASK_FILES
from course_lib.classroom.course import release
from course_lib.classroom.folder import Course

EXAMPLE = Path(__file__).with_name("example")


def create_assignment(course: Course, name: str) -> list[Path]:
    """Write the example under this name, release it, and return the files to edit."""
    if not EXAMPLE.is_dir():
        raise CourseError("this copy of the course came in a handout, and has no example")
    if safe_id(name) != name:
        raise CourseError(f"{name!r} cannot name an assignment. Use letters, digits, - and _")
    source, answers = course.source(name), course.sample_answers(name)
    with course.gradebook() as gradebook:
        taken = {assignment.name.casefold() for assignment in gradebook.assignments}
    if name.casefold() in taken or any(map(Path.exists, (source, answers, course.released(name)))):
        raise CourseError(f"there is an assignment {name} already, and it was left as it is")
    notebook = notebooks.read_notebook(EXAMPLE / "notebook.ipynb")
    notebook.cells[0].source = notebook.cells[0].source.replace("ASSIGNMENT", name, 1)
    source.mkdir(parents=True)
    answers.mkdir(parents=True)
    nbformat.write(notebook, course.solution(name))
    for file in TASK_FILES:
        shutil.copyfile(EXAMPLE / file, source / file)
    for path in (EXAMPLE / "answers").glob("*.py"):
        shutil.copyfile(path, answers / path.name)
    release(course.config, name)
    return [*sorted(source.iterdir()), *sorted(answers.iterdir())]
