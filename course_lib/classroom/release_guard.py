"""Try a new release before `nbgrader generate_assignment --force` deletes the present one."""

from contextlib import chdir
from pathlib import Path
from typing import Any

import nbformat
from nbconvert import NotebookExporter
from nbformat import NotebookNode
from nbgrader.api import Gradebook, MissingEntry
from nbgrader.converters import NbGraderException
from nbgrader.preprocessors import SaveCells
from nbgrader.utils import is_grade, is_locked, is_solution, is_task

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.checks.task import TASK_FILES
from course_lib.classroom.authoring.review import review_tests
from course_lib.sandbox.submission import HIDDEN_TASK_PATTERN


class ReleaseExporter(NotebookExporter):
    """nbgrader makes its exporter after listing the sources, and before it deletes anything."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        converter: Any = self.parent
        if HIDDEN_TASK_PATTERN not in converter.coursedir.ignore:  # whatever the settings say
            converter.coursedir.ignore = [*converter.coursedir.ignore, HIDDEN_TASK_PATTERN]
        for folder, sources in converter.assignments.items():
            name = Path(folder).name
            try:
                _try_release(converter, name, sources)
            except Exception as error:
                cause = str(error).partition("\n")[0] or repr(error)
                converter.log.error(
                    "%s cannot be released, and nothing was changed: %s", name, cause
                )
                raise NbGraderException(f"{name} cannot be released: {cause}") from None
            for source in map(Path, sources):
                _warn_of_faulty_tests(converter.log, Path(converter.coursedir.root, source), name)


def _warn_of_faulty_tests(log: Any, source: Path, name: str) -> None:
    if any((source.parent / file).is_file() for file in TASK_FILES):
        review = review_tests(notebooks.read_notebook(source), source.parent, name)
        for problem in review.faults + review.warnings:
            log.warning("%s: %s", name, problem)


def _try_release(converter: Any, name: str, sources: list[str]) -> None:
    directory = converter.coursedir
    has_release = Path(directory.format_path(directory.release_directory, ".", name)).exists()
    with_submissions = {} if converter.no_database else _graded_notebooks(directory, name)
    if not (converter.force if has_release else with_submissions):
        return
    trial = NotebookExporter(parent=converter, config=converter.config)
    for step in (it for it in converter.preprocessors if it is not SaveCells):
        trial.register_preprocessor(step)
    cells = {}
    with chdir(directory.root):
        for source in sources:
            text, _ = trial.from_filename(source, converter.init_single_notebook_resources(source))
            cells[Path(source).stem] = _roles(nbformat.reads(text, 4))
    if with_submissions and directory.notebook_id == "*":
        _require_same("notebooks", set(with_submissions), set(cells))
    for notebook in cells.keys() & with_submissions.keys():
        _require_same("cells", with_submissions[notebook], cells[notebook])


def _graded_notebooks(directory: Any, name: str) -> dict[str, set[str]]:
    """Each notebook's cells in the gradebook, once any submission is graded."""
    with Gradebook(directory.db_url, directory.course_id) as gradebook:
        try:
            assignment = gradebook.find_assignment(name)
        except MissingEntry:
            return {}
        found = {}
        for it in assignment.notebooks if assignment.num_submissions else []:
            kinds = (it.grade_cells, it.solution_cells, it.task_cells)
            names = [{cell.name for cell in kind} for kind in kinds]
            found[it.name] = {
                _role(cell.name, *(cell.name in kind for kind in names)) for cell in it.source_cells
            }
        return found


def _roles(notebook: NotebookNode) -> set[str]:
    return {
        _role(str(notebooks.grade_id(it)), is_grade(it), is_solution(it), is_task(it))
        for it in notebook.cells
        if is_grade(it) or is_solution(it) or is_task(it) or is_locked(it)
    }


def _role(name: str, graded: bool, answer: bool, task: bool) -> str:
    kinds = ["graded"] * graded + ["answer"] * answer + ["task"] * task
    return f"{name} ({' '.join(kinds) or 'locked'})"


def _require_same(what: str, old: set[str], new: set[str]) -> None:
    changes = [f"take out {it}" for it in sorted(new - old)]
    changes += [f"put back {it}" for it in sorted(old - new)]
    if changes:
        raise CourseError(
            f"once a submission is graded, nbgrader cannot add or remove {what}. In its source, "
            f"{', '.join(changes)}. To drop a test, give it 0 points. A new task can go into a "
            "new assignment"
        )
