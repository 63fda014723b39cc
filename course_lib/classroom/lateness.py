"""Bring a submission's dates and penalty in the gradebook into line with `deadlines.toml`."""

from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbgrader.api import Gradebook, SubmittedAssignment
from nbgrader.plugins import LateSubmissionPlugin
from nbgrader.preprocessors import AssignLatePenalties

from course_lib._errors import CourseError
from course_lib.classroom.deadlines import DAY, DEADLINES_FILE, Deadlines, as_utc, read_deadlines
from course_lib.classroom.folder import Course
from course_lib.classroom.receipts import Receipt
from course_lib.classroom.timestamps import TIMESTAMP_FILE, read_timestamp


class LatePolicy(LateSubmissionPlugin):
    def late_submission_penalty(self, student_id: str, score: float, seconds_late: float) -> float:
        if self.penalty_method == "zero":
            return score
        return min(score, self.parent.deadlines.share_lost(seconds_late) * self.parent.full_marks)


class ApplyDeadlines(AssignLatePenalties):
    """Runs at grading, and again before grades go out, since marks and extensions come later."""

    @cached_property
    def course(self) -> Course:
        return Course(self.config)

    @cached_property
    def deadlines(self) -> Deadlines:
        return read_deadlines(self.course.root, self.course.known_assignments())

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        names = resources["nbgrader"]
        with Gradebook(names["db_url"]) as gradebook:
            self.settle(gradebook.find_submission(names["assignment"], names["student"]))
            gradebook.db.commit()
        return nb, resources

    def require_known_students(self, gradebook: Gradebook) -> None:
        """A mistyped id would otherwise cost a student their extension."""
        known = {student.id for student in gradebook.students} if self.deadlines.extensions else ()
        for name, times in self.deadlines.extensions.items():
            for student in times:
                if student not in known and not self.course.submitted(student, name).is_dir():
                    raise CourseError(
                        f"{DEADLINES_FILE}: {student!r} has an extension, and is no student's id. "
                        "`nbgrader db student list` shows the ids"
                    )

    def written_time(self, folder: Path) -> datetime | None:
        """None if only `collect` has written one, since `timezone` may be corrected after that."""
        path = folder / TIMESTAMP_FILE
        data = path.read_bytes() if path.is_file() else b""
        if self.deadlines.timezone and data == Receipt.read(folder).stamp.encode():
            return None
        return read_timestamp(data, self.deadlines.timezone)

    def settle(self, submission: SubmittedAssignment) -> str:
        """Set the dates and the penalty, without committing. Say how late it is, if it is."""
        name, student = submission.assignment.name, submission.student_id
        folder = self.course.submitted(student, name)
        receipt, written = Receipt.read(folder), self.written_time(folder)
        own_date = self.deadlines.extension(name, receipt.members or [student])
        if written or receipt.platform:
            submission.timestamp = (
                as_utc(written) if written else self.deadlines.in_utc(receipt.local_time)
            )
        if (due := self.deadlines.due.get(name)) is not None:
            submission.assignment.duedate = due
            submission.extension = own_date - due if own_date else None
        seconds = submission.total_seconds_late if due else 0
        note = f"{seconds / 3600:.1f} hours late" if seconds else ""
        if due and written and not written.tzinfo:
            local = self.deadlines.in_utc(written.isoformat()) or written
            local_seconds = (local - (own_date or due)).total_seconds()
            if self.deadlines.share_lost(local_seconds) != self.deadlines.share_lost(seconds):
                note = f"{note or 'on time'} if {TIMESTAMP_FILE}, which names no zone, is in UTC"
        if receipt.is_late and not (due and submission.timestamp):
            seconds = 0 if own_date else DAY
            outcome = "taken to be within the extension" if own_date else "counted as one day"
            note = f"marked late by the platform, and {outcome}"
        self.full_marks = submission.assignment.max_score if seconds else 0
        self.init_plugin()
        for notebook in submission.notebooks:
            ask = self.plugin_inst.late_submission_penalty
            penalty = ask(student, notebook.score, seconds) if seconds else None
            notebook.late_submission_penalty = penalty and self._check_late_penalty(
                notebook, penalty
            )
        return note
