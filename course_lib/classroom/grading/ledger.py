"""The grader's one connection to the gradebook. A submission's scores go in as one transaction."""

from types import SimpleNamespace
from typing import Any

from nbformat import NotebookNode
from nbgrader.api import BaseCell, Grade, Gradebook, Student, SubmittedAssignment
from sqlalchemy import text
from sqlalchemy.orm import load_only

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.classroom.folder import NOTES
from course_lib.classroom.grading.summary import Outcome
from course_lib.classroom.lateness import ApplyDeadlines
from course_lib.classroom.preprocessors import SaveScores, auto_score
from course_lib.notebooks.cells import is_written

# nbgrader's tables lack these, and each student would cost a scan of the whole class.
_INDEXES = {"grade": "notebook_id", "comment": "notebook_id", "submitted_notebook": "assignment_id"}
_INDEXES |= {"submitted_assignment": "student_id"}


class _OneNotebook:
    """Stands in for the gradebook, so that `SaveScores` does not search or commit per cell."""

    db = SimpleNamespace(commit=lambda: None)

    def __init__(self, submitted: Any, names: dict[str, str]) -> None:
        self.grades = {names[grade.cell_id]: grade for grade in submitted.grades}
        self.comments = {names[comment.cell_id]: comment for comment in submitted.comments}

    def find_grade(self, name: str, *_: str) -> Any:
        return self.grades[name]

    def find_comment(self, name: str, *_: str) -> Any:
        return self.comments[name]


class Ledger:
    def __init__(self, gradebook: Gradebook, assignment: str, parent: Any) -> None:
        self._gradebook, self._db = gradebook, gradebook.db
        self._save, self._deadlines = SaveScores(parent=parent), ApplyDeadlines(parent=parent)
        self._deadlines.require_known_students(gradebook)
        self._assignment = gradebook.find_assignment(assignment)
        if [it.name for it in self._assignment.notebooks] != [assignment]:
            raise CourseError(f"{assignment} is not one notebook: use `nbgrader autograde`")
        # By id, since a grade would fetch its cell again after every commit.
        self._names = dict(self._db.query(BaseCell.id, BaseCell.name).all())
        if gradebook.engine.name == "sqlite":
            for table, column in _INDEXES.items():
                self._db.execute(
                    text(f"CREATE INDEX IF NOT EXISTS by_{table} ON {table} ({column})")
                )
            self._db.commit()

    def require_readable_time(self, student: str) -> None:
        self._deadlines.written_time(
            self._deadlines.course.submitted(student, self._assignment.name)
        )

    def record(self, notebook: NotebookNode, student: str, previous: NotebookNode | None) -> None:
        """Save the scores. A manual mark stays, and is queried if what it marked has changed."""
        submission = self._find(student) or self._add(student)
        entries = _OneNotebook(submission.notebooks[0], self._names)
        marked = {
            name: (grade.auto_score, grade.needs_manual_grade)
            for name, grade in entries.grades.items()
            if grade.manual_score is not None
        }
        self._save.gradebook = entries
        self._save.notebook_id = self._save.assignment_id = self._save.student_id = ""
        for i, cell in enumerate(notebook.cells):
            self._save.preprocess_cell(cell, {}, i)
        queried = set(previous.metadata.get(NOTES, {}).get("queried", []) if previous else [])
        for name, (old_score, was_queried) in marked.items():
            grade = entries.grades[name]
            if previous and _is_same(name, previous, notebook, grade.auto_score == old_score):
                grade.needs_manual_grade = was_queried
            else:
                queried.add(name)
        notebook.metadata[NOTES]["queried"] = sorted(
            it for it in queried if entries.grades[it].needs_manual_grade
        )
        self._db.commit()

    def agrees_with(self, notebook: NotebookNode, student: str) -> bool:
        """Whether the gradebook holds the scores of this graded notebook."""
        recorded = {
            self._names[it.cell_id]: it.auto_score for it in self._grades(self._find(student))
        }
        graded = filter(notebooks.is_graded, notebook.cells)
        return recorded == {notebooks.grade_id(cell): auto_score(cell) for cell in graded}

    def outcome(self, status: str, notebook: NotebookNode, student: str) -> Outcome:
        """Bring the late penalty up to date, and gather what a person should know."""
        submission, notes = self._find(student), notebook.metadata[NOTES]
        grades = self._grades(submission)
        waiting = {
            self._names[it.cell_id]: it.manual_score for it in grades if it.needs_manual_grade
        }
        stale = [name for name, mark in waiting.items() if mark is not None]
        doubts = notes["doubts"] + [f"{it} has changed since it was marked by hand" for it in stale]
        lateness = self._deadlines.settle(submission)
        self._db.commit()
        faults = {name: fault for name, fault in notes["faults"].items() if name in waiting}
        unmarked = len(waiting.keys() - {*stale, *faults})
        return Outcome(student, status, notes["repairs"], doubts, unmarked, lateness, faults)

    def forget(self) -> None:
        """Drop whatever is half done."""
        self._db.rollback()

    def _find(self, student: str) -> Any:
        query = self._db.query(SubmittedAssignment).options(
            load_only(SubmittedAssignment.timestamp)
        )
        return query.filter_by(assignment_id=self._assignment.id, student_id=student).one_or_none()

    def _add(self, student: str) -> SubmittedAssignment:
        if not self._db.query(Student.id).filter_by(id=student).count():
            self._db.add(Student(id=student))
            self._db.flush()
        with self._db.no_autoflush:
            return self._gradebook.add_submission(self._assignment.name, student)

    def _grades(self, submission: Any) -> list[Grade]:
        return [it for each in submission.notebooks for it in each.grades] if submission else []


def _is_same(name: str, before: NotebookNode, now: NotebookNode, has_same_score: bool) -> bool:
    """Whether a mark that was given to this cell is still a mark for the same thing."""
    old, new = ({notebooks.grade_id(cell): cell for cell in it.cells} for it in (before, now))
    if name not in old or notebooks.points(old[name]) != notebooks.points(new[name]):
        return False
    has_same_files = before.metadata.get(NOTES, {}).get("files") == now.metadata[NOTES]["files"]
    if is_written(new[name]) and has_same_files:
        return True  # however this version of the library presents the answer
    judged = {name, notebooks.task_of(new[name])} & old.keys() & new.keys()  # a test's answer too
    return has_same_score and all(
        old[it].get(part) == new[it].get(part)
        for it in judged
        for part in ("source", "attachments")
    )
