"""Find a task: among an assignment's own task files first, and then among the course's."""

import difflib
import importlib
import pkgutil
import re
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from course_lib._extras import require_extra
from course_lib.checks.failure import UnknownTask
from course_lib.checks.task import TASK_FILE, TASK_FILES, Task
from course_lib.checks.task_files import load_tasks

_PACKAGE = "course_lib.tasks"
_USES_TORCH = re.compile(
    r"^NEEDS_TORCH *= *True|^\s*(import|from) (torch|course_lib\.(neural|checks\.tensors))\b",
    re.MULTILINE,
)


class Part(NamedTuple):
    task: Task
    name: str
    chapter: str  # empty if the task has none


def assignments() -> list[str]:
    names = (module.name for module in pkgutil.iter_modules(_package().__path__))
    return sorted(name[1:].replace("_", "-") for name in names if name[1:3].isdigit())


def tasks_of(assignment: str) -> list[Task]:
    return [find(task_id)[1] for task_id, owner in _owners().items() if owner == assignment]


def find(task_id: str) -> tuple[str, Task]:
    """Return one of the course's tasks, and the assignment that it belongs to."""
    assignment = _owners()[task_id]
    if TaskSet(None, assignment).needs_torch:
        require_extra("neural")
    return assignment, importlib.import_module(f"{_package(assignment).__name__}.{task_id}").TASK


class TaskSet:
    """The tasks that a notebook can check, given the folder that holds its task files."""

    def __init__(self, folder: Path | None, assignment: str) -> None:
        self._assignment = assignment
        self._chapter = assignment if assignment in _owners().values() else ""
        paths = [folder.resolve() / name for name in TASK_FILES] if folder else []
        self._texts = {path: path.read_text("utf-8", "replace") for path in paths if path.is_file()}
        self._loaded: dict[Path, list[Task]] = {}

    @property
    def needs_torch(self) -> bool:
        is_declared = self._chapter and getattr(_package(self._chapter), "NEEDS_TORCH", False)
        return bool(is_declared) or any(map(_USES_TORCH.search, self._texts.values()))

    def import_course_tasks(self) -> None:
        """Load now what the assignment's checks would load later."""
        if self._chapter:
            tasks_of(self._chapter)

    def is_plainly_the_courses(self, task_id: str) -> bool:
        return not self._texts and task_id in _owners()

    def loaded_tasks(self) -> list[Task]:
        return [task for tasks in self._loaded.values() for task in tasks]

    def has_hidden_task_in(self, source: str) -> bool:
        tasks = self.own_tasks() if any(path.name != TASK_FILE for path in self._texts) else []
        return any(task.is_hidden and re.search(rf"\b{task.id}\b", source) for task in tasks)

    def own_tasks(self, task_id: str | None = None) -> list[Task]:
        """The tasks in the task files, or those with this id."""
        found = []
        for path, text in self._texts.items():
            # An unrelated or broken tasks.py must not stop the course's own checks.
            if task_id not in _owners() or (task_id in text and "TASKS" in text):
                if path not in self._loaded:
                    self._loaded[path] = load_tasks(path)
                found += [task for task in self._loaded[path] if task_id in (None, task.id)]
        return found

    def parts(self, task_id: str, part: str | None = None) -> list[Part]:
        """What a check runs. A hidden task adds its parts to those of a released one."""
        if not isinstance(task_id, str):
            raise TypeError('check takes the id of the task first: check("box_muller", box_muller)')
        tasks = [(self._chapter, task) for task in self.own_tasks(task_id)]
        is_replaced = any(task.file == TASK_FILE for _, task in tasks)
        if owner := _owners().get(task_id):
            if not tasks or (owner == self._assignment and not is_replaced):
                tasks.insert(0, find(task_id))
        elif not tasks:
            raise UnknownTask(f"There is no task {task_id!r}. {self._hint(task_id)}")
        parts = [Part(task, name, chapter) for chapter, task in tasks for name in task.parts]
        if chosen := [candidate for candidate in parts if part in (None, candidate.name)]:
            return chosen
        names = ", ".join(dict.fromkeys(candidate.name for candidate in parts))
        raise UnknownTask(f"{task_id} has no part {part!r}. Its parts are: {names}.")

    def _hint(self, task_id: str) -> str:
        known = [*(task.id for task in self.own_tasks()), *_owners()]
        if close := difflib.get_close_matches(task_id, known, n=1, cutoff=0.8):
            return f"Did you mean {close[0]!r}?"
        hint = "A task's id is its function's name."
        if not self._texts:
            hint += f" If the assignment came with a {TASK_FILE}, keep that beside the notebook."
        return hint


@cache
def _owners() -> dict[str, str]:
    """The assignment of each of the course's tasks. No task is imported."""
    return {
        module.name: assignment
        for assignment in assignments()
        for module in pkgutil.iter_modules(_package(assignment).__path__)
        if not module.name.startswith("_")
    }


def _package(assignment: str = "") -> ModuleType:
    return importlib.import_module(_PACKAGE + (assignment and f".a{assignment.replace('-', '_')}"))
