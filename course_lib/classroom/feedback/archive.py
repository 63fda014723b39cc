"""Feedback in a zip whose names tell the platform whose each file is."""

import io
import logging
import shutil
import zipfile
from pathlib import Path

from nbgrader.converters import GenerateFeedback, NbGraderException

from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib._progress import progress_bar
from course_lib._text import printable, safe_file_name
from course_lib.classroom.export import standings as status
from course_lib.classroom.export.platform_files import moodle_number
from course_lib.classroom.export.standings import Standing, nothing_graded, staleness_notes
from course_lib.classroom.feedback.exporters import NotebookFeedbackExporter
from course_lib.classroom.folder import Course
from course_lib.classroom.roster.merging import class_list
from course_lib.classroom.roster.worksheets import worksheet_of
from course_lib.sandbox.submission import is_notebook_name

_BULK_UPLOADS = {"canvas", "moodle", "brightspace"}


def write_feedback(course: Course, assignment: str, out: Path, book_url: str = "") -> list[str]:
    """Make every graded student's page anew, with the latest marks and comments."""
    course.require_assignment(assignment)
    with course.gradebook() as gradebook:
        everyone = [it for it, _ in status.standings(course, gradebook, assignment)]
        worksheet = worksheet_of(course, class_list(course, gradebook), assignment)
    graded = [it for it in everyone if it.has_score(partial=True)]
    for left_out in (it for it in everyone if not it.has_score(partial=True)):
        course.feedback_path(left_out.person.id, assignment).unlink(missing_ok=True)
    if not graded:
        raise nothing_graded(assignment, everyone)
    course.config.Book.url = book_url
    converter = _Converter(course, assignment, sorted({it.holder for it in graded}))
    try:
        converter.start()
    except NbGraderException as error:
        raise CourseError(f"nbgrader could not make every page: {error}") from None
    for member in (it for it in graded if it.holder != it.person.id):
        page = course.feedback_path(member.person.id, assignment)
        page.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(course.feedback_path(member.holder, assignment), page)
    names = {it.person.id: _name_for_upload(it, worksheet) for it in graded}
    files = {names[it.person.id] or f"{it.person.id}_{_page_name(it)}": it for it in graded}
    with replacing(out) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, standing in files.items():
            archive.writestr(name, converter.content(standing.holder, name))
    is_bulk = any(it.receipt.platform in _BULK_UPLOADS for it in graded)
    lists = {
        "No page, as not graded": [it for it in everyone if it.status == status.NOT_GRADED],
        "Still unmarked": [it for it in everyone if it.status == status.UNMARKED],
        "The platform cannot tell whose these are, so return them yourself": [
            it for it in graded if is_bulk and not names[it.person.id]
        ],
    }
    notes = [
        printable(f"{label}: {', '.join(it.person.id for it in students)}")
        for label, students in lists.items()
        if students
    ]
    if not book_url:
        notes.append(
            "Links lead to the handout's copy of the book. For a published one, use --book."
        )
    notes += staleness_notes(assignment, everyone)
    return [*notes, f"Wrote {len(graded)} pages to feedback/, and {len(files)} files to {out}"]


def _name_for_upload(standing: Standing, worksheet: str) -> str:
    """Empty if the platform could not match any name. Members of a group share one."""
    receipt, page = standing.receipt, _page_name(standing)
    if receipt.platform == "canvas" and receipt.return_as:
        # Canvas shows it under the name of the student's own file, so it must be of that kind.
        original = receipt.uploaded_as or ".ipynb"
        ending = ".ipynb" if is_notebook_name(original) else Path(original).suffix.lower()
        name = f"{receipt.return_as}{page.removesuffix('.html')}{ending}"
        return safe_file_name(name) if ending in (".ipynb", ".zip") else ""
    if receipt.platform == "brightspace" and receipt.return_as:
        return f"{safe_file_name(receipt.return_as)}/{page}"
    is_named_for_a_member = receipt.account_of not in ("", standing.person.id)
    if receipt.platform == "moodle" and receipt.return_as and not is_named_for_a_member:
        return safe_file_name(receipt.return_as + page)
    if receipt.platform in ("moodle", "") and (number := moodle_number(standing, worksheet)):
        name = safe_file_name(standing.person.name or standing.person.id)[:60].replace("_", " ")
        return f"{name.lstrip('~ ') or 'Student'}_{number}_assignsubmission_file_{page}"
    return ""


def _page_name(standing: Standing) -> str:
    return safe_file_name(f"{standing.assignment}-feedback.html")


class _Converter(GenerateFeedback):
    """nbgrader's own, for the chosen students and with a progress bar."""

    def __init__(self, course: Course, assignment: str, students: list[str]) -> None:
        course.directory.assignment_id = assignment
        super().__init__(course.directory, config=course.config, force=True)
        self.log = logging.getLogger(__name__)
        self.log.setLevel(logging.ERROR)
        self._course, self._assignment = course, assignment
        self._paths = [course.graded_path(student, assignment) for student in students]
        self._as_notebook = NotebookFeedbackExporter(parent=self, config=self.config)
        for step in self.preprocessors:
            self._as_notebook.register_preprocessor(step)

    def content(self, student: str, name: str) -> bytes:
        """The feedback, in the form that the ending of `name` promises."""
        page = self._course.feedback_path(student, self._assignment)
        if name.endswith(".ipynb"):
            path = str(self._course.graded_path(student, self._assignment))
            resources = self.init_single_notebook_resources(path)
            return self._as_notebook.from_filename(path, resources)[0].encode()
        if name.endswith(".zip"):
            content = io.BytesIO()
            with zipfile.ZipFile(content, "w") as archive:
                archive.write(page, f"{self._assignment}-feedback.html")
            return content.getvalue()
        return page.read_bytes()

    def init_notebooks(self) -> None:
        self.assignments = {str(path.parent): [str(path)] for path in self._paths}

    def convert_notebooks(self) -> None:
        with progress_bar(len(self._paths), "feedback") as self._bar:
            super().convert_notebooks()

    def convert_single_notebook(self, notebook_filename: str) -> None:
        super().convert_single_notebook(notebook_filename)
        self._bar.update()
