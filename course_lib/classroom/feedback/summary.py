"""The table at the top of a student's feedback: each task's points, and what to do about it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from nbformat import NotebookNode

from course_lib import notebooks
from course_lib._extras import MissingExtra
from course_lib.checks import catalog
from course_lib.checks.failure import Diagnosis, section_link
from course_lib.checks.mistakes import NOT_ATTEMPTED
from course_lib.classroom.diagnoses import diagnosis_of
from course_lib.notebooks.scores import error_of, tally

_UNRECOGNISED = "No known mistake fits. The check's message says what was expected and seen."


@dataclass
class Row:
    task: str
    title: str
    earned: float = 0
    possible: float = 0
    is_waiting: bool = False
    remarks: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)  # the marker's, in Markdown
    reading: dict[str, str] = field(default_factory=dict)  # each section's link in the book, if any


@dataclass
class Summary:
    assignment: str
    score: float
    full_marks: float
    penalty: float
    book_url: str
    rows: list[Row]


def rows_of(notebook: NotebookNode, assignment: str, waiting: Collection[str]) -> list[Row]:
    """The notebook's cells hold their scores and comments, as nbgrader's `GetGrades` puts them."""
    rows: dict[str, Row] = {}
    problems = {name: it.problem for name, it in tally(notebook).tasks.items()}
    for cell in filter(has_points, notebook.cells):
        name, score = row_of(cell), cell.metadata.nbgrader.get("score", 0)
        row = rows.setdefault(name, Row(name, "Written answer" if name == "written" else name))
        row.earned += score
        row.possible += notebooks.points(cell)
        row.is_waiting |= notebooks.grade_id(cell) in waiting
        if notebooks.is_test(cell) and score < notebooks.points(cell):
            _explain(row, diagnosis_of(cell), error_of(cell), problems[name])
    for cell in notebook.cells:
        comment = cell.metadata.get("nbgrader", {}).get("comment")
        if (
            comment
            and row_of(cell) in rows
            and not (comment == "No response." and cell.cell_type == "code")
        ):
            rows[row_of(cell)].comments.append(comment)
    for task, section in _sections(assignment).items():
        if task in rows and not rows[task].reading:
            rows[task].reading[section] = section_link(assignment, section)
    return list(rows.values())


def has_points(cell: NotebookNode) -> bool:
    return notebooks.is_graded(cell) or bool(cell.metadata.get("nbgrader", {}).get("task"))


def row_of(cell: NotebookNode) -> str:
    return notebooks.task_of(cell) if notebooks.is_test(cell) else notebooks.grade_id(cell) or ""


def _explain(row: Row, diagnosis: Diagnosis | None, error: str, problem: str) -> None:
    if diagnosis:
        if diagnosis.section:
            row.reading[diagnosis.section] = diagnosis.link
        name = diagnosis.mistake.replace("_", " ").capitalize()
        remark = f"{name}: {diagnosis.advice}" if name else _UNRECOGNISED
        remark = "Not attempted." if diagnosis.mistake == NOT_ATTEMPTED.id else remark
    else:
        text = problem if error.startswith("NameError") else error or problem
        remark = text.partition("\n")[0][:300] or "The marker changed these points."
    if remark not in row.remarks:
        row.remarks.append(remark)


def _sections(assignment: str) -> dict[str, str]:
    with suppress(MissingExtra):
        if assignment in catalog.assignments():
            return {task.id: task.section for task in catalog.tasks_of(assignment)}
    return {}
