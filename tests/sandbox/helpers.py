"""Run cells as the grader does, without nbgrader around them."""

from contextlib import closing

from nbformat import NotebookNode, v4

from course_lib.sandbox.jobs import Job, Setup
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.limits import Limits
from tests.classroom.helpers import NO_SANDBOX

SEED = 123_456_789_012_345_678_901_234_567


def graded_test(name, source):
    labels = {"grade": True, "grade_id": name, "points": 1}
    return v4.new_code_cell(source, metadata={"nbgrader": labels})


def judges_of(assignment, folder=None):
    return closing(Judges(Setup(assignment, folder), None if NO_SANDBOX else []))


def run_cells(judges, *cells, files=None, **limits):
    """A cell is a student's source, or a test's name and source. Return the run and its tests."""
    built = [v4.new_code_cell(it) if isinstance(it, str) else graded_test(*it) for it in cells]
    run = judges.run(Job(NotebookNode(cells=built), Limits(**limits), SEED, files or {}))
    labelled = [cell for cell in run.notebook.cells if "nbgrader" in cell.metadata]
    return run, {cell.metadata.nbgrader.grade_id: cell for cell in labelled}
