"""nbgrader's settings for this course."""

from pathlib import Path

from nbgrader.converters import Autograde, GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import (
    AssignLatePenalties,
    CheckCellMetadata,
    ClearSolutions,
    Execute,
    GetGrades,
    SaveAutoGrades,
)
from traitlets.config import Config

from course_lib.classroom import safe_html
from course_lib.classroom.collect.zip_collect import PlatformCollector
from course_lib.classroom.export.grade_files import CsvFile
from course_lib.classroom.feedback.exporters import PageExporter
from course_lib.classroom.lateness import ApplyDeadlines, LatePolicy
from course_lib.classroom.preprocessors import (
    ClearSolutionsAndRepairs,
    RepairSubmission,
    SandboxedExecute,
    SaveScores,
    SubmissionExporter,
)
from course_lib.classroom.receipts import RECEIPT_FILE
from course_lib.classroom.release_guard import ReleaseExporter
from course_lib.sandbox.submission import HIDDEN_TASK_PATTERN

COURSE_ID = "monte-carlo"

_PAGES = ["*.html", "*.htm", "*.xhtml", "*.svg"]  # a student's must not pass for feedback


def configure(c: Config, folder: str | Path) -> None:
    """Set nbgrader up for the course in `folder`."""
    c.CourseDirectory.root = str(Path(folder).resolve())
    c.CourseDirectory.course_id = COURSE_ID
    c.CourseDirectory.source_directory = "solutions"
    c.CourseDirectory.release_directory = "exercises"
    c.CourseDirectory.ignore = [
        *CourseDirectory.ignore.default(),
        *_PAGES,
        RECEIPT_FILE,
        HIDDEN_TASK_PATTERN,
    ]

    c.GenerateAssignment.preprocessors = _replace(
        GenerateAssignment.preprocessors.default(), {ClearSolutions: ClearSolutionsAndRepairs}
    )
    c.GenerateAssignment.exporter_class = ReleaseExporter
    c.ZipCollectApp.collector_plugin = PlatformCollector

    c.Autograde.exporter_class = SubmissionExporter
    c.Autograde.sanitize_preprocessors = [RepairSubmission, CheckCellMetadata]
    c.Autograde.autograde_preprocessors = _replace(
        Autograde.autograde_preprocessors.default(),
        {
            Execute: SandboxedExecute,
            SaveAutoGrades: SaveScores,
            AssignLatePenalties: ApplyDeadlines,
        },
    )
    c.AssignLatePenalties.plugin_class = LatePolicy

    c.GenerateFeedback.preprocessors = [ApplyDeadlines, GetGrades]
    c.GenerateFeedback.exporter_class = PageExporter
    c.HTMLExporter.filters = {"markdown2html": safe_html.markdown_as_text}
    c.HTMLExporter.preprocessors = [safe_html.EscapeNames]
    c.ExportApp.plugin_class = CsvFile


def _replace(steps: list[type], ours: dict[type, type]) -> list[type]:
    return [ours.get(step, step) for step in steps]
