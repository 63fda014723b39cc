"""The steps that this course puts into nbgrader's. `mc-course grade` runs the same ones."""

import atexit
import copy
import logging
import re
from functools import cache
from pathlib import Path
from typing import Any

from nbconvert import NotebookExporter
from nbformat import NotebookNode
from nbgrader.api import MissingEntry
from nbgrader.preprocessors import (
    ClearSolutions,
    Execute,
    NbGraderPreprocessor,
    OverwriteCells,
    SaveAutoGrades,
)
from nbgrader.utils import determine_grade, is_solution
from traitlets import Integer

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._text import printable_lines
from course_lib.classroom.authoring.review import failures_of_solution
from course_lib.classroom.folder import NOTES, Course
from course_lib.classroom.inputs import Inputs
from course_lib.notebooks.scores import is_held, points_earned
from course_lib.notebooks.template import Repaired, Template
from course_lib.sandbox import submission
from course_lib.sandbox.course_judges import course_judges
from course_lib.sandbox.jobs import Job
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.launch import no_sandbox_warning
from course_lib.sandbox.limits import Limits

Resources = dict[str, Any]

_DEFAULTS = Limits()
_SILENT = logging.Logger(__name__, logging.ERROR)
_REPAIR = re.compile(r"\s*^### BEGIN REPAIR$.*?^### END REPAIR$", re.MULTILINE | re.DOTALL)


class ClearSolutionsAndRepairs(ClearSolutions):
    """Release a repair task as its buggy code: drop the mended version, and leave no stub."""

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, index: int
    ) -> tuple[NotebookNode, Resources]:
        if "BEGIN REPAIR" not in cell.source:
            return super().preprocess_cell(cell, resources, index)
        cell.source = _REPAIR.sub("", cell.source)
        if re.search("BEGIN (REPAIR|SOLUTION)", cell.source) or not is_solution(cell):
            raise CourseError(
                "a repair belongs in an answer cell with no other solution, between unindented "
                "lines `### BEGIN REPAIR` and `### END REPAIR`"
            )
        return cell, resources


class SubmissionExporter(NotebookExporter):
    """Opens notebooks that have a byte-order mark, are UTF-16, or break the schema."""

    def from_file(self, file_stream: Any, resources: Any = None, **kw: Any) -> Any:
        limits = SandboxedExecute(config=self.config).limits
        path = Path(file_stream.name)
        submission.require_size(path, path.stat().st_size, limits)
        notebook = notebooks.parse_notebook(path.read_bytes(), path.name, limits.cells)
        return self.from_notebook_node(notebook, resources, **kw)

    def _validate_preprocessor(self, nbc: NotebookNode, preprocessor: Any) -> None:
        if isinstance(preprocessor, RepairSubmission):  # the later steps add only what is valid
            super()._validate_preprocessor(nbc, preprocessor)


class RepairSubmission(NbGraderPreprocessor):
    """Put the instructor's cells back, however the student's copies have fared."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        inputs, names = _inputs_for(self, resources), resources["nbgrader"]
        name, files = f"{names['notebook']}.ipynb", inputs.files(names["student"])
        repaired = submission.repair_if_ours(nb, name, inputs.template)
        submission.include_files(repaired, name, inputs.template, files)
        for note in repaired.repairs + repaired.doubts:
            self.log.warning("%s: %a", name, note)
        return with_notes(repaired), resources


class SandboxedExecute(Execute):
    """Run a notebook within limits, in a sandbox if there is one, with its student's own seed."""

    timeout = Integer(int(_DEFAULTS.seconds_per_cell), help="Seconds for one cell.").tag(
        config=True
    )
    notebook_timeout = Integer(
        int(_DEFAULTS.seconds_per_notebook), help="Seconds for all cells."
    ).tag(config=True)
    memory_megabytes = Integer(_DEFAULTS.memory_megabytes, help="For each process.").tag(
        config=True
    )
    submission_megabytes = Integer(
        _DEFAULTS.submission_megabytes, help="For all of a student's files."
    ).tag(config=True)

    @property
    def limits(self) -> Limits:
        return Limits(
            seconds_per_cell=self.timeout if self.timeout > 0 else self.notebook_timeout,
            seconds_per_notebook=self.notebook_timeout,
            memory_megabytes=self.memory_megabytes,
            submission_megabytes=self.submission_megabytes,
        )

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        inputs, student = _inputs_for(self, resources), resources["nbgrader"]["student"]
        course, assignment = Course(self.config), resources["nbgrader"]["assignment"]
        judges = _shared_judges(assignment, course.root, course.source(assignment), self.log)
        source = course.source(assignment) / f"{resources['nbgrader']['notebook']}.ipynb"
        faults = _shared_failures_of_solution(judges, source, inputs.limits)
        run_notebook(nb, judges, inputs, student, inputs.files(student), faults)
        for test, fault in nb.metadata[NOTES]["faults"].items():
            self.log.error(
                "A fault in your task leaves %s of %s unscored: %s",
                test,
                student,
                printable_lines(fault),
            )
        for note in nb.metadata[NOTES]["doubts"]:
            self.log.warning("%s needs a look: %a", student, note)
        return nb, resources


class SaveScores(SaveAutoGrades):
    """Takes a test's points from the code that `mc-course check` and Gradescope use too."""

    def _add_score(self, cell: NotebookNode, resources: Resources) -> None:
        grade = self.gradebook.find_grade(
            notebooks.grade_id(cell), self.notebook_id, self.assignment_id, self.student_id
        )
        grade.auto_score = auto_score(cell)
        grade.needs_manual_grade = grade.manual_score is not None or grade.auto_score is None
        self.gradebook.db.commit()


def auto_score(cell: NotebookNode) -> float | None:
    """None for an answer that a person must mark, and for a test that has a fault."""
    if not notebooks.is_test(cell):
        return determine_grade(cell)[0]
    return None if is_held(cell) else points_earned(cell)


def run_notebook(
    nb: NotebookNode,
    judges: Judges,
    inputs: Inputs,
    student: str,
    files: submission.Files,
    known_faults: dict[str, str],
) -> None:
    """Fill in the outputs, and note what they depend on."""
    beside = inputs.beside_notebook(files)
    run = judges.run(
        Job(nb, inputs.limits, inputs.seed(student), beside, known_faults=known_faults)
    )
    nb.metadata[NOTES]["doubts"] += run.notes
    nb.metadata[NOTES].update(inputs.digests(student, files, run.lacks_package), faults=run.faults)


def inputs_of(course: Course, assignment: str, notebook: str | None = None) -> Inputs:
    """The assignment as it stands: its release, with the gradebook's tests and points."""
    path = course.released(assignment) / f"{notebook or assignment}.ipynb"
    if not path.is_file():
        raise CourseError(course.lost_release(assignment))
    released, overwrite = notebooks.read_notebook(path), OverwriteCells(config=course.config)
    overwrite.log = _SILENT  # it takes every hidden test for a student's change
    names = {"assignment": assignment, "notebook": path.stem, "db_url": course.directory.db_url}
    try:
        graded, _ = overwrite.preprocess(copy.deepcopy(released), {"nbgrader": names})
    except MissingEntry:
        raise CourseError(
            f"the gradebook does not know {assignment}: "
            f"run `nbgrader generate_assignment {assignment} --force`"
        ) from None
    template = Template(released, graded, submission.released_files(path.parent))
    return Inputs(course, assignment, template, SandboxedExecute(config=course.config).limits)


def _inputs_for(step: NbGraderPreprocessor, resources: Resources) -> Inputs:
    names = resources["nbgrader"]
    return inputs_of(Course(step.config), names["assignment"], names["notebook"])


def with_notes(repaired: Repaired) -> NotebookNode:
    notes = {"repairs": list(dict.fromkeys(repaired.repairs)), "doubts": repaired.doubts}
    repaired.notebook.metadata[NOTES] = notes
    return repaired.notebook


def judges_for(
    course: Course, assignment: str, *, sandbox: bool, early: Judges | None = None
) -> Judges:
    return course_judges(assignment, course.root, course.source(assignment), sandbox, early)


_shared_failures_of_solution = cache(failures_of_solution)


@cache
def _shared_judges(assignment: str, course: Path, source: Path, log: Any) -> Judges:
    """nbgrader makes new preprocessors for each notebook. The warm processes outlive them."""
    if warning := no_sandbox_warning():
        log.warning(warning)
    judges = course_judges(assignment, course, source, sandbox=not warning)
    atexit.register(judges.close)
    return judges
