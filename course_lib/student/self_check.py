"""Run a notebook afresh and count its points, by the steps that the grader takes."""

from contextlib import closing
from pathlib import Path

from nbformat import NotebookNode

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._extras import require_extra
from course_lib.checks.catalog import TaskSet
from course_lib.checks.task import TASK_FILES
from course_lib.notebooks.repair import repair
from course_lib.notebooks.scores import NotebookScore, tally
from course_lib.notebooks.template import Repaired, Template
from course_lib.sandbox.jobs import Job, Setup
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.limits import Limits
from course_lib.sandbox.steps import Check, names_of_check, steps_of


def score_notebook(path: Path) -> NotebookScore:
    """Score the notebook at `path`, which is left as it is."""
    limits = Limits()
    assignment, repaired = _recognise(
        notebooks.parse_notebook(path.read_bytes(), str(path), limits.cells)
    )
    if repaired is None:
        raise CourseError(f"{path} has no test cells, and answers no assignment of this course")
    folder = task_folder = path.resolve().parent
    if assignment and not any((folder / name).is_file() for name in TASK_FILES):
        task_folder = paths.EXERCISES / assignment
    if TaskSet(task_folder, assignment).needs_torch:
        require_extra("neural")
    with closing(Judges(Setup(assignment, task_folder, folder), None)) as judges:
        run = judges.run(Job(repaired.notebook, limits, seed=None, files={}))
    score = tally(repaired.notebook)
    score.notes = repaired.repairs + repaired.doubts + run.notes
    names, unchecked = names_of_check(repaired.notebook), []
    for test in filter(notebooks.is_test, repaired.notebook.cells):
        name = str(notebooks.grade_id(test))
        if name in run.faults:
            score.tasks[notebooks.task_of(test)].problem = f"{name} cannot run. {run.faults[name]}"
        if not any(isinstance(step, Check) for step in steps_of(test.source, names)):
            unchecked.append(name)
    if unchecked:
        score.notes.append(
            f"these tests may have hidden parts that only the grader runs, so their points here "
            f"are the most that you can get: {', '.join(unchecked)}"
        )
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
