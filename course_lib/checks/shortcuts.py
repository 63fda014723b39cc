"""Notice an answer that hands its work to the reference, or to the routine the task is about.

The watch follows calls as they happen, so helpers, aliases and local imports make no difference.
Compiled routines raise no call event, so for those it looks at what the student's functions name.
"""

import inspect
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import lru_cache, partial
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any

from course_lib.checks.frames import in_task_file, is_students, module_of
from course_lib.checks.task import Task

_METHOD_PACKAGES = tuple(
    f"course_lib.{name}." for name in ("direct", "estimate", "mcmc", "neural", "testing")
)
_JUDGING_MODULES = ("course_lib.tasks.", "course_lib.checks.transitions")
_CALLS_WATCHED = 400  # watching is slow, and a long loop shows its hand in its first passes


class ShortcutWatch:
    """Watches one call of an answer. Afterwards `found` names the shortcut, if there was one."""

    def __init__(self, task: Task, arguments: Sequence[object]) -> None:
        self.found: str | None = None
        self._task = task
        self._patterns = [name for name in task.forbidden if "*" in name]
        self._routines = task.forbidden_routines()
        self._handed_over = set(_code_of(arguments))
        self._inspected: set[CodeType] = set()
        self._trusted: FrameType | None = None
        self._calls = 0

    @contextmanager
    def watching(self) -> Iterator[None]:
        previous = sys.getprofile()
        if previous is not None and not callable(previous):  # a C profiler cannot be put back
            previous = None
        sys.setprofile(self._on_event)
        try:
            yield
        finally:
            sys.setprofile(previous)

    def _on_event(self, frame: FrameType, event: str, returned: Any) -> None:
        if self._trusted is not None:
            if event == "return" and frame is self._trusted:
                self._trusted = None
                if frame.f_code in self._handed_over:
                    self._handed_over.update(_code_of(returned))
        elif event == "call":
            self._judge(frame)
            self._calls += frame.f_back is not None and is_students(frame.f_back, self._task)
            if self.found or self._calls > _CALLS_WATCHED:
                sys.setprofile(None)

    def _judge(self, frame: FrameType) -> None:
        module, code = module_of(frame), frame.f_code
        name = f"{module}.{code.co_qualname}"
        if code in self._handed_over or "importlib" in module:
            self._trusted = frame
        elif module.startswith("course_lib.") or (self._task.file and in_task_file(frame)):
            if self._is_reference(frame):
                self.found = name
            self._trusted = frame  # what course_lib does for the student is not their doing
        elif any(fnmatchcase(name, pattern) for pattern in self._patterns):
            self.found = f"{'.'.join(module.split('.')[:2])}'s {code.co_name}"
        elif self._routines and is_students(frame, self._task) and code not in self._inspected:
            self._inspected.add(code)
            named = {id(value) for value in _named_values(frame)}
            self.found = next(
                (key for key in self._routines if id(self._routines[key]) in named), None
            )

    def _is_reference(self, frame: FrameType) -> bool:
        module, name = module_of(frame), frame.f_code.co_qualname
        if module.startswith(_METHOD_PACKAGES):
            return not _matches(name, [*self._task.may_use, "Estimate.*"])
        if module.startswith("course_lib.") and not module.startswith(_JUDGING_MODULES):
            return False
        # The answer did not choose to run torch's hooks, nor a generator that is being collected.
        is_hook = name.endswith("__torch_function__") or (
            frame.f_back is not None and module_of(frame.f_back).startswith("torch.")
        )
        is_allowed = _matches(name, [pattern for pattern in self._task.may_use if pattern != "*"])
        return not (is_hook or is_allowed or frame.f_code.co_flags & inspect.CO_GENERATOR)


def _matches(name: str, patterns: Sequence[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _code_of(value: Any) -> Iterator[CodeType]:
    """The code that an answer may run because it was given this value."""
    if isinstance(value, partial):
        yield from _code_of(value.func)
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _code_of(item)
    elif isinstance(code := getattr(value, "__code__", None), CodeType):
        yield code
    elif type(value).__module__.partition(".")[0] not in ("builtins", "numpy", "torch"):
        kind: Any = type(value)
        yield from _methods_of(kind)


@lru_cache(maxsize=256)
def _methods_of(kind: type) -> list[CodeType]:
    members = [member for cls in kind.__mro__ for member in vars(cls).values()]
    functions = [member.fget if isinstance(member, property) else member for member in members]
    return [function.__code__ for function in functions if isinstance(function, FunctionType)]


def _named_values(frame: FrameType) -> list[object]:
    """Everything that a function reaches by name, through modules too."""
    names = frame.f_code.co_names
    values = [*frame.f_locals.values()]
    values += [frame.f_globals.get(name, sys.modules.get(name)) for name in names]
    visited = set()
    for value in values:  # the list grows as modules are opened
        if isinstance(value, ModuleType) and value not in visited:
            visited.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values
