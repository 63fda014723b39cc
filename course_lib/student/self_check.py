"""Run a notebook afresh and count its points, by the steps that the grader takes."""

from contextlib import closing
from pathlib import Path

from nbformat import NotebookNode

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._extras import require_extra
from course_lib.checks import catalog
from course_lib.notebooks.repair import repair
from course_lib.notebooks.scores import NotebookScore, tally
from course_lib.notebooks.template import Repaired, Template
from course_lib.sandbox.execute import Execution
from course_lib.sandbox.launch import Launcher
from course_lib.sandbox.limits import Limits


def score_notebook(path: Path) -> NotebookScore:
    """Score the notebook at `path`, which is left as it is."""
    limits = Limits()
    assignment, repaired = _recognise(
        notebooks.parse_notebook(path.read_bytes(), str(path), limits.cells)
    )
    if repaired is None:
        raise CourseError(f"{path} has no test cells, and answers no assignment of this course")
    if catalog.needs_torch(assignment):
        require_extra("neural")
    with closing(Launcher(assignment, folder=path.parent)) as launcher:
        execution = Execution(launcher, limits, seed=None, files={})
        execution.run(repaired.notebook)
    score = tally(repaired.notebook)
    score.notes = repaired.repairs + repaired.doubts + execution.notes()
    return score


def _recognise(notebook: NotebookNode) -> tuple[str, Repaired | None]:
    """Find the assignment. One with tests that we do not know is taken as it stands."""
    tests = {notebooks.grade_id(cell) for cell in notebook.cells if notebooks.is_test(cell)}
    matches = {}
    for name in paths.assignments_in(paths.EXERCISES):
        release = notebooks.read_notebook(paths.notebook_in(paths.EXERCISES, name))
        template = Template(release, release)
        if tests <= template.cells.keys():
            matches[name] = repair(notebook, template)
    best = max(matches, key=lambda name: matches[name].recognised, default=None)
    if best is not None and matches[best].recognised:
        return best, matches[best]
    return "", repair(notebook, Template(notebook, notebook)) if tests else None
