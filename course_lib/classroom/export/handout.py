"""One zip with all that a student needs."""

import zipfile
from pathlib import Path

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib.classroom.export.wheel import files_under, released_under, student_wheel
from course_lib.classroom.folder import Course

_READ_ME = """\
Monte Carlo course

Read the book: open book/index.html in a browser. It needs no network.

Install, with Python 3.11 or later. In this folder, run:

    python -m pip install {wheel} jupyterlab

Chapters 11 to 14 also need torch:

    python -m pip install "{wheel}[neural]"

Work on the notebooks in exercises/, with `jupyter lab`. Before you hand one in, run:

    mc-course check exercises/{first}/{first}.ipynb
"""


def require_no_solutions(course: Course) -> None:
    if not course.assignments():
        raise CourseError("there is no release to hand out. Run: nbgrader generate_assignment NAME")
    for name in course.assignments():
        for path in course.released(name).rglob("*.ipynb"):
            cells = notebooks.read_notebook(path).cells
            if any(
                mark in it.source for it in cells for mark in ("BEGIN SOLUTION", "BEGIN REPAIR")
            ):
                raise CourseError(
                    f"{path} holds a solution. Run: nbgrader generate_assignment {name} --force"
                )


def write_handout(course: Course, book: Path, out: Path) -> None:
    if not paths.is_built_book(book):
        raise CourseError(f"{book} does not hold the built book. Make it with `mc-course book`")
    exercises = course.root / course.directory.release_directory
    wheel, content = student_wheel(exercises)
    top = "monte-carlo/"
    with replacing(out) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            f"{top}README.txt", _READ_ME.format(wheel=wheel, first=course.assignments()[0])
        )
        archive.writestr(top + wheel, content)
        for name, path in (
            *released_under(exercises, f"{top}exercises/"),
            *files_under(book, f"{top}book/"),
        ):
            archive.writestr(name, path.read_bytes())
