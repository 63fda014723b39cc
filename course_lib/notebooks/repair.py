"""Rebuild a submission round the instructor's cells, whatever has been done to its own copies.

The student's cells keep their order and their text, and nothing else: no outputs, tags or
metadata. Every test and locked cell comes from the template, exactly once.
"""

import copy
import re
from dataclasses import dataclass
from itertools import pairwise

from nbformat import NotebookNode

from course_lib import notebooks
from course_lib.notebooks.cells import squeezed
from course_lib.notebooks.template import Repaired, Template
from course_lib.notebooks.written import gather_nearby_cells

_INSTALL = re.compile(
    r"^([ \t]*)([%!]\s*(?:\S*python\S*\s+-m\s+|\{sys\.executable\}\s+-m\s+)?|(?=pip3? install ))"
    r"(?:pip3?|conda|mamba|uv)\s.*$",
    re.MULTILINE,
)


@dataclass(eq=False)
class _Cell:
    kind: str
    source: str
    name: str | None = None  # the template's cell that it is, or claims to be
    attachments: dict | None = None


def repair(submission: NotebookNode, template: Template) -> Repaired:
    metadata = copy.deepcopy(template.graded.metadata)
    result = Repaired(NotebookNode(nbformat=4, nbformat_minor=5, metadata=metadata))
    cells = _identify(submission, template, result)
    for name, original in template.cells.items():
        if notebooks.is_answer(original):
            _choose_answer(name, cells, template, result)
    if missing := [name for name in template.cells if all(it.name != name for it in cells)]:
        result.repairs.append(f"missing cells were restored: {', '.join(missing)}")
    for name in template.cells:
        _place(name, cells, template, result)
    result.notebook.cells = [_build(cell, i, template, result) for i, cell in enumerate(cells)]
    gather_nearby_cells(result, template)
    kernel = submission.metadata.get("kernelspec", {}).get("name", "python3")
    if kernel != "python3":
        result.repairs.append(f"the kernel {str(kernel)[:40]!r} was replaced by the course's")
    if any(cell.metadata.get("tags") for cell in submission.cells):
        result.repairs.append("cell tags were ignored, so every cell ran")
    return result


def _identify(submission: NotebookNode, template: Template, result: Repaired) -> list[_Cell]:
    """Name each cell by its metadata, or else by its id, its text or the cell before it."""
    labelled = {_id(cell) for cell in submission.cells}
    by_id = {cell.get("id"): name for name, cell in template.cells.items() if name not in labelled}
    by_text = {text: name for name, text in template.blank.items()}
    by_prompt = {
        squeezed(before.source): _id(cell)
        for before, cell in pairwise(template.released.cells)
        if notebooks.is_answer(cell) and cell.cell_type == "markdown" and _id(cell) not in labelled
    }
    cells, recovered, previous = [], 0, ""
    for cell in submission.cells:
        name, text = notebooks.grade_id(cell), squeezed(cell.source)
        if name is not None and name not in template.cells:
            result.repairs.append(f"cell {name[:40]!r} is from another release, and earns nothing")
            if notebooks.is_test(cell):
                continue
            name = None
        if name is None:
            after_prompt = by_prompt.get(previous) if cell.cell_type != "code" else None
            name = by_id.get(cell.get("id")) or after_prompt or by_text.get(text)
            recovered += name is not None and name not in labelled
        cells.append(_Cell(cell.cell_type, cell.source, name, cell.get("attachments")))
        previous = text
    if recovered:
        result.repairs.append(f"{recovered} cells had lost their metadata, and were recognised")
    return cells


def _choose_answer(name: str, cells: list[_Cell], template: Template, result: Repaired) -> None:
    """Of the cells that answer a task, grade the last above its test, as running them all would."""
    is_code, word = name in template.tasks, re.escape(name)
    defines = re.compile(rf"^(def {word}\(|{word} *=[^=])", re.MULTILINE)
    copies = [
        cell
        for cell in cells
        if cell.name == name
        or (is_code and cell.kind == "code" and not cell.name and defines.search(cell.source))
    ]
    if not copies:
        return
    changed = [it for it in copies if squeezed(it.source) not in (template.blank[name], "")]
    # A copy of the cell that was emptied and used for something else is no answer.
    changed = [it for it in changed if not is_code or defines.search(it.source)] or changed
    tests = [i for i, cell in enumerate(cells) if _tested_task(cell.name, template) == name]
    above = [cell for cell in changed if not tests or cells.index(cell) < tests[-1]]
    chosen = (above or changed or copies)[-1]
    result.recognised += is_code
    result.answered += is_code and bool(changed)
    if sum(cell.name == name for cell in copies) > 1:
        result.repairs.append(f"the answer cell {name} was copied")
        if len({squeezed(cell.source) for cell in changed}) > 1:
            result.doubts.append(f"{name} has several different answers; the last was graded")
    elif chosen.name != name:
        result.repairs.append(f"the answer to {name} was recognised by its function's name")
    for cell in copies:
        cell.name = name if cell is chosen else None
        if cell is not chosen and squeezed(cell.source) == template.blank[name]:
            cells.remove(cell)  # or this blank would replace the answer
    if is_code and changed and chosen.kind != "code":
        result.repairs.append(f"the answer cell {name} was turned back into code")


def _place(name: str, cells: list[_Cell], template: Template, result: Repaired) -> None:
    """Leave one cell of this name. A test must come after the answer that it judges."""
    original, task = template.cells[name], _tested_task(name, template)
    copies = [cell for cell in cells if cell.name == name]
    is_locked = not notebooks.is_answer(original)
    if is_locked and any(squeezed(cell.source) != template.blank[name] for cell in copies):
        result.repairs.append(
            f"the locked cell {name} differed from this release, and was restored"
        )
    if len(copies) > 1:
        result.repairs.append(f"the cell {name} was copied")
    kept = (copies[-1] if notebooks.is_test(original) else copies[0]) if copies else None
    for cell in copies:
        # What a student added to a set-up cell, such as an import, still runs.
        if (
            is_locked
            and not notebooks.is_test(original)
            and squeezed(cell.source) != template.blank[name]
        ):
            cells.insert(cells.index(cell) + 1, _Cell(cell.kind, cell.source))
        elif is_locked and (comments := _added_comments(cell.source, original.source)):
            cells.insert(cells.index(cell) + 1, _Cell("code", comments))  # it may be an answer
        if cell is not kept:
            cells.remove(cell)
    names = [cell.name for cell in cells]
    if kept is not None and (task not in names or names.index(task) < cells.index(kept)):
        return
    if kept is not None:
        result.repairs.append(f"the test {name} was moved below its answer")
        cells.remove(kept)
    cells.insert(
        _position_for(name, task, cells, template), _Cell(original.cell_type, original.source, name)
    )


def _added_comments(edited: str, original: str) -> str:
    lines = (it.strip() for it in edited.splitlines())
    return "\n".join(it for it in lines if it.startswith("#") and it not in original)


def _position_for(name: str, task: str | None, cells: list[_Cell], template: Template) -> int:
    """After the template's previous cell, and after any of the student's own code that follows."""
    order, names = list(template.cells), [cell.name for cell in cells]
    if order.index(name) == 0:
        return 0
    anchors = [order[order.index(name) - 1], task]
    position = 1 + max(names.index(it) for it in anchors if it in names)
    while position < len(cells) and cells[position].kind == "code" and not cells[position].name:
        position += 1
    return position


def _build(cell: _Cell, position: int, template: Template, result: Repaired) -> NotebookNode:
    if cell.name is None:
        built = NotebookNode(cell_type=cell.kind, source=cell.source, metadata=NotebookNode())
        if cell.kind == "code":
            built.update(outputs=[], execution_count=None)
    else:
        built = copy.deepcopy(template.cells[cell.name])
        if not notebooks.is_answer(built):
            return NotebookNode(built, id=f"cell-{position}")
        if squeezed(cell.source) not in (template.blank[cell.name], ""):
            built.source = cell.source
    if built.cell_type == "code":
        built.source, installs = _INSTALL.subn(
            r"\1pass  # an install command was left out", built.source
        )
        if installs:
            result.repairs.append("an install command was left out")
    elif cell.attachments:
        built.attachments = cell.attachments
    built.id = f"cell-{position}"
    return built


def _tested_task(name: str | None, template: Template) -> str | None:
    cell = template.cells.get(name or "")
    return notebooks.task_of(cell) if cell and notebooks.is_test(cell) else None


def _id(cell: NotebookNode) -> str:
    return notebooks.grade_id(cell)  # type: ignore[return-value]
