"""Synthetic submissions, made from the model-written sample answers."""

from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.notebooks.template import Template
from course_lib.tasks.sample_answers import sample_answers


def answered(course: Path, assignment: str, answers: Mapping[str, str]) -> NotebookNode:
    """The release with `answers`, by cell id, in place of its stubs."""
    notebook = notebooks.read_notebook(paths.notebook_in(course / "exercises", assignment))
    for cell in notebook.cells:
        cell.source = answers.get(notebooks.grade_id(cell) or "", cell.source)
    return notebook


def submit(course: Path, student: str, assignment: str, answers: Mapping[str, str]) -> Path:
    path = paths.notebook_in(course / "submitted" / student, assignment)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.v4.writes(answered(course, assignment, answers)), encoding="utf-8")
    return path


def sample_cells(assignment: str, *, right: bool) -> dict[str, list[str]]:
    """For each task in the notebook's order, its right or its wrong sample answers as cells."""
    release = notebooks.read_notebook(paths.notebook_in(paths.EXERCISES, assignment))
    return {
        task: [it.as_cell() for it in sample_answers(assignment, task) if it.is_right == right]
        for task in Template(release, release).tasks
    }
