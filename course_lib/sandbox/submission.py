"""Read a student's folder, which is never written to, and find the notebook in it."""

import hashlib
import json
import os
import posixpath
import sys
from collections.abc import Collection, Iterator, Mapping
from fnmatch import fnmatchcase
from importlib.machinery import PathFinder
from pathlib import Path, PurePosixPath

from nbformat import NotebookNode

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.checks.task import TASK_FILES
from course_lib.notebooks.pictures import Pictures
from course_lib.notebooks.repair import repair
from course_lib.notebooks.template import Repaired, Template
from course_lib.notebooks.written import gather_files
from course_lib.sandbox.jail import library_path
from course_lib.sandbox.limits import MEGABYTE, Limits

HIDDEN_TASK_PATTERN = "*hidden_tasks*"  # also its backups and copies

_LITTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini"}
_NOTEBOOK_ENDINGS = (".ipynb", ".ipynb.json", ".ipynb.txt")

Files = Mapping[str, bytes]


class Refused(CourseError):
    """A submission that cannot be graded as it is."""


def read_files(folder: Path, limits: Limits) -> dict[str, bytes]:
    """Every ordinary file, by relative name. Links are not followed, and hidden files left out."""
    found, size = [], 0
    for path in _walk(folder, depth=8):
        found.append(path)
        size += path.stat().st_size
        if len(found) > limits.files:
            raise Refused(f"it holds more than {limits.files} files")
        require_size(path, size, limits)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(found)}


def require_size(path: Path, size: int, limits: Limits) -> None:
    if size > limits.submission_megabytes * MEGABYTE:
        raise Refused(f"{path.name} takes it past the limit of {limits.submission_megabytes} MB")


def released_files(released: Path) -> Files:
    """What an assignment gives out beside its notebook."""
    return {name: data for name, data in _beside(released).items() if not is_hidden_task_file(name)}


def task_files(source: Path) -> Files:
    """An assignment's task files, with all that they might read. Empty if it has none."""
    return _beside(source) if any((source / name).is_file() for name in TASK_FILES) else {}


def is_hidden_task_file(name: str) -> bool:
    return fnmatchcase(PurePosixPath(name).name.lower(), HIDDEN_TASK_PATTERN)


def _beside(folder: Path) -> Files:
    given = {it.relative_to(folder).as_posix(): it for it in sorted(_walk(folder, depth=8))}
    return {name: it.read_bytes() for name, it in given.items() if not is_notebook_name(name)}


def beside_notebook(files: Files, given: Files, theirs: Collection[str] = ()) -> Files:
    """The student's other files, and over them the assignment's own, except those in `theirs`."""
    ours = {name: it for name, it in given.items() if name not in theirs or name not in files}
    return {name: data for name, data in {**files, **ours}.items() if not is_notebook_name(name)}


def digest(files: Files) -> str:
    total = hashlib.sha256()
    for name, data in files.items():
        total.update(os.fsencode(name) + b"\0" + hashlib.sha256(data).digest())
    return total.hexdigest()


def is_litter(name: str) -> bool:
    """Hidden files, checkpoints, and what macOS, Windows and Python leave behind."""
    return name.startswith(".") or name in _LITTER


def is_notebook_name(name: str) -> bool:
    return name.lower().endswith(_NOTEBOOK_ENDINGS)


def choose_notebook(files: Files, assignment: str, template: Template, limits: Limits) -> Repaired:
    """Take the notebook that answers most tasks, then the right name, then `x (2)` over `x (1)`."""
    candidates, problems = {}, []
    for name in filter(is_notebook_name, files):
        try:
            notebook = notebooks.parse_notebook(files[name], name, limits.cells)
            candidates[name] = repair_if_ours(notebook, name, template)
        except CourseError as problem:
            problems.append(str(problem))
    if not candidates:
        others = ", ".join(name for name in files if name != "timestamp.txt") or "nothing"
        raise Refused("; ".join(problems) or f"it holds no notebook, only {others[:200]}")
    expected = f"{assignment}.ipynb"
    chosen = max(candidates, key=lambda it: (candidates[it].answered, it == expected, len(it), it))
    result = candidates[chosen]
    include_files(result, chosen, template, files)
    if chosen != expected:
        result.repairs.insert(0, f"{chosen} was graded as {expected}")
    if json.detect_encoding(files[chosen]) != "utf-8":
        result.repairs.append("the notebook had a byte-order mark or was UTF-16")
    if len(candidates) > 1:
        result.doubts.append(f"{chosen} was chosen from several: {', '.join(candidates)}")
    result.doubts += problems
    result.doubts += [
        f"{name} would shadow a module, and was not imported" for name in _shadows(files)
    ]
    return result


def repair_if_ours(notebook: NotebookNode, name: str, template: Template) -> Repaired:
    result = repair(notebook, template)
    if template.tasks and not result.recognised:
        heading = next((cell.source for cell in notebook.cells if cell.source.strip()), "")
        begins = heading.strip().partition("\n")[0][:70]
        raise Refused(f"{name} has none of this assignment's tasks: it begins {begins!r}")
    return result


def include_files(result: Repaired, name: str, template: Template, files: Files) -> None:
    """Put pictures into the notebook, and point the marker to files that may hold an answer."""
    pictures = Pictures({**template.files, **files}, posixpath.dirname(name))
    pictures.attach(result, template)
    unused = {key: it for key, it in files.items() if key != name and key not in pictures.used}
    gather_files(result, template, unused)
    pictures.attach(result, template)


def _walk(folder: Path, depth: int) -> Iterator[Path]:
    for path in folder.iterdir():
        if path.is_symlink() or is_litter(path.name):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and depth:
            yield from _walk(path, depth - 1)


def _shadows(files: Files) -> list[str]:
    modules = {
        name: PurePosixPath(name).parts[0].removesuffix(".py")
        for name in files
        if name.endswith(".py")
    }
    return [
        name
        for name, module in modules.items()
        if module in sys.stdlib_module_names or PathFinder.find_spec(module, library_path())
    ]
