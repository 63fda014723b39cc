"""The right and wrong sample answers that the grader is tested on. All are model-written.

`tests/answers/<assignment>/<task>.py` holds functions named `right_<style>` and `wrong_<mistake>`.
`<mistake>` is the id that the check must report, and may be followed by `__<variant>`. An
instructor's own go into a course folder's `answers/`, in the same form.
"""

import ast
import runpy
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from course_lib import _paths as paths

_PREFIXES = ("right_", "wrong_")


@dataclass(frozen=True)
class SampleAnswer:
    path: Path
    name: str

    @property
    def task(self) -> str:
        return self.path.stem

    @property
    def is_right(self) -> bool:
        return self.name.startswith("right_")

    @property
    def mistake(self) -> str | None:
        return None if self.is_right else self.name.removeprefix("wrong_").partition("__")[0]

    def load(self) -> Callable[..., Any]:
        return runpy.run_path(str(self.path))[self.name]

    def as_cell(self) -> str:
        """The answer as a student's cell: its file's imports and helpers, and the one function."""
        kept = []
        for node in _statements(self.path):
            if isinstance(node, ast.FunctionDef) and node.name == self.name:
                node.name = self.task
            elif _is_answer(node) or isinstance(node, ast.Expr):
                continue
            kept.append(node)
        return ast.unparse(ast.Module(kept, []))

    def __str__(self) -> str:
        return f"{self.task}.{self.name}"


def sample_answers(
    assignment: str, task: str = "*", root: Path = paths.SAMPLE_ANSWERS
) -> list[SampleAnswer]:
    return [
        SampleAnswer(path, node.name)
        for path in sorted((root / assignment).glob(f"{task}.py"))
        for node in _statements(path)
        if isinstance(node, ast.FunctionDef) and _is_answer(node)
    ]


def _statements(path: Path) -> list[ast.stmt]:
    return ast.parse(path.read_bytes(), path).body


def _is_answer(node: ast.stmt) -> bool:
    return isinstance(node, ast.FunctionDef) and node.name.startswith(_PREFIXES)
