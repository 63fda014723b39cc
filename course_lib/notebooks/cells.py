"""Tell an assignment's cells apart by their nbgrader metadata."""

from nbformat import NotebookNode


def grade_id(cell: NotebookNode) -> str | None:
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def points(cell: NotebookNode) -> float:
    return float(cell.metadata.nbgrader.get("points", 0))


def is_answer(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def is_graded(cell: NotebookNode) -> bool:
    return bool(cell.metadata.get("nbgrader", {}).get("grade"))


def is_test(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and is_graded(cell) and not is_answer(cell)


def task_of(test: NotebookNode) -> str:
    """A test cell's id is `<task>-<part>`, and its answer cell's is `<task>`."""
    return str(grade_id(test)).partition("-")[0]


def is_written(cell: NotebookNode) -> bool:
    """Whether it is an answer that a person marks."""
    return is_graded(cell) and is_answer(cell)


def squeezed(text: str) -> str:
    """Without white space, which editors change."""
    return "".join(text.split())
