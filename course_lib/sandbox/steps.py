"""Split a test cell into its checks, which the judge runs, and the plain code between them."""

import ast
import copy
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from nbformat import NotebookNode

from course_lib import notebooks
from course_lib.checks.catalog import Part, TaskSet
from course_lib.checks.failure import UnknownTask

_MOST_REPEATS = 1000


class Check(NamedTuple):
    task: str
    answer: str  # an expression, for the student's process to evaluate
    part: str | None = None
    seed: int | None = None


class Code(NamedTuple):
    source: str
    has_check: bool = False  # in a form that only running the code can resolve


def names_of_check(notebook: NotebookNode) -> set[str]:
    """What the instructor's cells call `check`. They may import it under another name."""
    names = {"check", "checks.check", "course_lib.checks.check"}
    for cell in notebook.cells:
        if cell.cell_type == "code" and notebooks.grade_id(cell) and not notebooks.is_answer(cell):
            for node in _statements(cell.source) or []:
                if isinstance(node, ast.ImportFrom) and node.module == "course_lib.checks":
                    names |= {
                        alias.asname or "check" for alias in node.names if alias.name == "check"
                    }
    return names


def plan(
    source: str, names: Collection[str], tasks: TaskSet
) -> list[tuple[Check | Code, list[Part]]]:
    """A test's steps, with the parts that each runs. Raise `TaskError` if it cannot be run."""
    planned: list[tuple[Check | Code, list[Part]]] = []
    for step in steps_of(source, names):
        if isinstance(step, Code):
            if step.has_check and tasks.has_hidden_task_in(step.source):
                raise UnknownTask(
                    "A hidden task must be checked on a line of its own, with its id in quotes: "
                    'check("variance", variance).'
                )
            planned.append((step, []))
        elif (
            not isinstance(step.task, str)
            or type(step.seed or 0) is not int
            or (step.seed or 0) < 0
        ):
            raise UnknownTask("check takes a task's id first, and a seed that is a whole number.")
        else:
            planned.append((step, tasks.parts(step.task, step.part)))
    return planned


def steps_of(source: str, names: Collection[str]) -> list[Check | Code]:
    steps: list[Check | Code] = []
    for statement in _statements(source) or []:
        checks = [_check(node, names) for node in _unrolled(statement)]
        if checks and all(checks):
            steps += filter(None, checks)
            continue
        code = Code(ast.unparse(statement), any(_calls(n, names) for n in ast.walk(statement)))
        if steps and isinstance(last := steps[-1], Code):
            steps[-1] = Code(f"{last.source}\n{code.source}", last.has_check or code.has_check)
        else:
            steps.append(code)
    return steps or [Code(source)]


def _statements(source: str) -> list[ast.stmt] | None:
    try:
        return ast.parse(source).body
    except SyntaxError:
        return None


def _calls(node: ast.AST, names: Collection[str]) -> bool:
    return isinstance(node, ast.Call) and ast.unparse(node.func) in names


def _check(statement: ast.AST, names: Collection[str]) -> Check | None:
    """The statement, if it is a call of `check` whose task, part and seed are written out."""
    call: Any = statement.value if isinstance(statement, ast.Expr) else None
    if not _calls(call, names) or len(call.args) > 2:
        return None
    given = dict(zip(("task", "answer"), call.args, strict=False))
    given |= {keyword.arg: keyword.value for keyword in call.keywords}
    try:
        answer = ast.unparse(given.pop("answer"))
        return Check(answer=answer, **{key: ast.literal_eval(node) for key, node in given.items()})
    except (KeyError, TypeError, ValueError):
        return None


def _unrolled(statement: ast.AST) -> Iterator[ast.AST]:
    """The passes of a loop over a written-out list or range. Any other statement is itself."""
    match statement:
        case ast.For(ast.Name(name), ast.List(values) | ast.Tuple(values), body, []):
            pass
        case ast.For(
            ast.Name(name), ast.Call(ast.Name("range"), [ast.Constant(int(stop))]), body, []
        ) if stop <= _MOST_REPEATS:
            values = [ast.Constant(i) for i in range(stop)]
        case _:
            yield statement
            return
    for value in values:
        for inner in body:
            yield from _unrolled(_Substitute(name, value).visit(copy.deepcopy(inner)))


class _Substitute(ast.NodeTransformer):
    def __init__(self, name: str, value: ast.expr) -> None:
        self._name, self._value = name, value

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self._value if node.id == self._name else node
