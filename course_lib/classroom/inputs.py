"""All that decides a score. A graded notebook keeps a digest of each, to tell if it is stale."""

import hashlib
import json
from contextlib import suppress
from functools import cached_property
from importlib import metadata

from nbformat import NotebookNode

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._fingerprint import score_fingerprint
from course_lib.checks.seeds import grading_seed
from course_lib.classroom.folder import NOTES, Course
from course_lib.classroom.secret import read_secret
from course_lib.notebooks.template import Template
from course_lib.sandbox import submission
from course_lib.sandbox.limits import Limits

_CHANGES = {
    "files": "the submission has changed",
    "given": "the assignment's files have changed",
    "tasks": "the assignment's task files have changed",
    "limits": "the limits have changed",
    "seed": "the secret seed has changed",
    "packages": "it lacked a package, and the installed packages have changed",
}


class Inputs:
    def __init__(self, course: Course, assignment: str, template: Template, limits: Limits) -> None:
        self._course, self._assignment = course, assignment
        self.template, self.limits = template, limits
        self._cells = _scored_cells(template.graded)

    def seed(self, student: str) -> int:
        return grading_seed(self._secret, student, self._assignment)

    def files(self, student: str) -> submission.Files:
        return submission.read_files(self._course.submitted(student, self._assignment), self.limits)

    def beside_notebook(self, files: submission.Files) -> submission.Files:
        theirs = self._course.students_own_files(self._assignment)
        return submission.beside_notebook(files, self.template.files, theirs)

    def digests(self, student: str, files: submission.Files, lacks_package: bool) -> dict[str, str]:
        found = {"files": submission.digest(files), **self._shared}
        with suppress(CourseError):  # grades can be read without the secret
            found["seed"] = _digest(self.seed(student))
        return found | ({"packages": self._packages} if lacks_package else {})

    def change_since(
        self, graded: NotebookNode, student: str, files: submission.Files | None = None
    ) -> str:
        """Why this notebook's scores no longer hold, if they do not.

        An upgrade of the library is no such reason: it must not withdraw a term's grades.
        `files` are the student's, if the caller has read them already.
        """
        if _scored_cells(graded) != self._cells:
            return "the assignment's points or tests have changed"
        notes = graded.metadata.get(NOTES, {})
        try:
            files = self.files(student) if files is None else files
        except (submission.Refused, FileNotFoundError):
            return _CHANGES["files"]
        now = self.digests(student, files, "packages" in notes)
        changed = (it for it in _CHANGES if it in now and notes.get(it, now[it]) != now[it])
        return _CHANGES.get(next(changed, ""), "")

    def is_by_this_library(self, graded: NotebookNode) -> bool:
        return graded.metadata.get(NOTES, {}).get("library") == self._shared["library"]

    @cached_property
    def task_files(self) -> submission.Files:
        return submission.task_files(self._course.source(self._assignment))

    @cached_property
    def _secret(self) -> str:
        return read_secret(self._course.root)

    @cached_property
    def _shared(self) -> dict[str, str]:
        theirs = self._course.students_own_files(self._assignment)
        return {
            "given": _digest([submission.digest(self.template.files), sorted(theirs)]),
            "tasks": submission.digest(self.task_files),
            "limits": _digest(self.limits._asdict()),
            "library": score_fingerprint(paths.PACKAGE),
        }

    @cached_property
    def _packages(self) -> str:
        return _digest(sorted({f"{it.name} {it.version}" for it in metadata.distributions()}))


def _scored_cells(notebook: NotebookNode) -> dict[str | None, tuple[object, ...]]:
    """An answer is the student's, but its checksum is that of the stub in the release."""
    return {
        notebooks.grade_id(cell): (
            notebooks.points(cell),
            cell.metadata.nbgrader.get("checksum"),
            notebooks.is_answer(cell) or cell.source,
        )
        for cell in notebook.cells
        if notebooks.grade_id(cell) and (cell.cell_type == "code" or notebooks.is_graded(cell))
    }


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
