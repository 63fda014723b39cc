"""An assignment as the grader knows it, and a submission once it is rebuilt on that."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from nbformat import NotebookNode

from course_lib.notebooks.cells import grade_id, is_answer, squeezed


@dataclass
class Template:
    """An assignment as it was released, and its cells as they are graded, hidden tests and all."""

    released: NotebookNode
    graded: NotebookNode
    files: Mapping[str, bytes] = field(default_factory=dict)  # released beside the notebook

    def __post_init__(self) -> None:
        self.cells = {name: it for it in self.graded.cells if (name := grade_id(it))}
        self.blank = {
            name: squeezed(it.source) for it in self.released.cells if (name := grade_id(it))
        }
        self.texts = {squeezed(it.source) for it in self.released.cells}
        self.tasks = [
            name
            for name, cell in self.cells.items()
            if is_answer(cell) and cell.cell_type == "code"
        ]


@dataclass
class Repaired:
    notebook: NotebookNode
    recognised: int = 0  # tasks that have a cell in the submission
    answered: int = 0
    repairs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # what a person should look at
