"""Read notebooks: our own whole, and a student's as people and editors really save them."""

import json
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from course_lib._errors import CourseError
from course_lib.notebooks.pictures import PICTURE_TYPES


def read_notebook(path: Path) -> NotebookNode:
    """Read a notebook that the course or nbgrader wrote, outputs and all."""
    return nbformat.v4.to_notebook_json(json.loads(path.read_bytes()))


def parse_notebook(data: bytes, name: str, most_cells: int) -> NotebookNode:
    """Take the cells' text and labels from an untrusted file, in UTF-8 or UTF-16. Outputs are left.

    Jupyter opens many files that break its schema, so only what grading needs is insisted on.
    """
    problem = f"{name} is not a Jupyter notebook"
    try:
        content = json.loads(data, strict=False)
    except UnicodeDecodeError:
        raise CourseError(f"{problem}: it is neither UTF-8 nor UTF-16 text") from None
    except (ValueError, RecursionError) as error:
        raise CourseError(f"{problem}: it is empty, cut short or not JSON ({error})") from None
    cells = _mapping(content).get("cells")
    if not isinstance(cells, list):
        raise CourseError(f"{problem}: it has no list of cells")
    if len(cells) > most_cells:
        raise CourseError(f"{name} has {len(cells):,} cells, and the limit is {most_cells:,}")
    try:
        kept = [_cell(cell) for cell in cells]
        metadata = _mapping(content.get("metadata"))
        metadata["kernelspec"] = _mapping(metadata.get("kernelspec"))
        return nbformat.from_dict(
            {"cells": kept, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
        )
    except (TypeError, KeyError, AttributeError, RecursionError):
        raise CourseError(f"{problem}: one of its cells is damaged") from None


def _cell(raw: Any) -> dict[str, Any]:
    metadata = _mapping(raw.get("metadata"))
    if not isinstance(_mapping(metadata.get("nbgrader")).get("grade_id"), str):
        metadata.pop("nbgrader", None)
    kind = raw["cell_type"] if raw["cell_type"] in ("code", "markdown") else "raw"
    source = "".join(raw.get("source") or "").replace("\r\n", "\n")
    cell = {
        "cell_type": kind,
        "source": source.encode(errors="replace").decode(),
        "metadata": metadata,
    }
    if isinstance(raw.get("id"), str):
        cell["id"] = raw["id"]
    if kind == "code":
        cell |= {"outputs": [], "execution_count": None}
    elif raw.get("attachments"):
        cell["attachments"] = {name: _pictures(it) for name, it in raw["attachments"].items()}
    return cell


def _pictures(attachment: Any) -> dict[str, str]:
    return {it: "".join(attachment[it]) for it in PICTURE_TYPES if it in attachment}


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
