"""Notice an apply answer or a written answer that is the one published with the course."""

import ast
import copy
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.notebooks.cells import is_written

_PHRASE = 4  # words
_COPIED_SHARE = 0.7  # of the published phrases
_MATHS = re.compile(r"\$+[^$]*\$+")
_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class PublishedAnswers:
    def __init__(self, assignment: str) -> None:
        path = paths.notebook_in(paths.SOLUTIONS, assignment)
        cells = notebooks.read_notebook(path).cells if path.is_file() else []
        self._code = {task: canonical_code(cells, task) for task in apply_tasks(cells)}
        self._phrases = {
            notebooks.grade_id(cell): _phrases(_MATHS.split(model_answer(cell)))
            for cell in filter(is_written, cells)
        }

    def copied_in(self, notebook: NotebookNode) -> list[str]:
        """What to tell the instructor about each answer that is a copy."""
        found = [
            f"its {task} is the published solution, apart from names, comments and layout"
            for task, published in self._code.items()
            if canonical_code(notebook.cells, task) == published
        ]
        for cell in filter(is_written, notebook.cells):
            published = self._phrases.get(notebooks.grade_id(cell))
            shared = len(published & _phrases([cell.source])) / len(published) if published else 0
            if shared >= _COPIED_SHARE:
                found.append(f"its written answer has {shared:.0%} of the published one's wording")
        return found


def apply_tasks(cells: Sequence[NotebookNode]) -> Iterator[str]:
    heading = ""
    for cell in cells:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            heading = cell.source.partition("\n")[0]
        elif cell.cell_type == "code" and notebooks.is_answer(cell) and ". Apply: " in heading:
            yield str(notebooks.grade_id(cell))


def model_answer(cell: NotebookNode) -> str:
    """What follows the cell's first bold label, up to the label of the guide for markers."""
    return re.split(r"^\*\*M\w+ \w+\.?\*\*", cell.source, flags=re.MULTILINE)[1]


def _phrases(texts: Sequence[str]) -> set[tuple[str, ...]]:
    sequences = [re.findall(r"[^\W\d_]+", text.casefold()) for text in texts]
    return {
        tuple(words[i : i + _PHRASE])
        for words in sequences
        for i in range(len(words) - _PHRASE + 1)
    }


def canonical_code(cells: Sequence[NotebookNode], function: str) -> str | None:
    """A function and all that it uses, with the author's names numbered in order of appearance."""
    trees = [tree for cell in cells if cell.cell_type == "code" and (tree := _parsed(cell.source))]
    definitions = {
        name: statement
        for tree in trees
        for statement in tree.body
        if isinstance(statement, ast.FunctionDef | ast.ClassDef | ast.Assign)
        for name in _bound_by([statement])
    }
    if function not in definitions:
        return None
    try:
        renamer = _Renamer(definitions, dict(pair for tree in trees for pair in _imports(tree)))
        renamer.label(function)
        dumps = [ast.dump(renamer.visit(copy.deepcopy(node))) for node in renamer.needed]
    except RecursionError:
        return None
    return "\n".join(dumps)


class _Renamer(ast.NodeTransformer):
    def __init__(self, definitions: Mapping[str, ast.stmt], imports: dict[str, str]) -> None:
        self.needed: list[ast.stmt] = []  # it grows as they are visited
        self._definitions, self._imports = definitions, imports
        self._scopes: list[dict[str, str]] = [dict.fromkeys(definitions, "")]
        self._count = 0

    def label(self, name: str) -> str:
        scope = next((scope for scope in reversed(self._scopes) if name in scope), None)
        if scope is None:
            return self._imports.get(name, name)
        if not scope[name]:
            self._count += 1
            scope[name] = str(self._count)
            if scope is self._scopes[0] and self._definitions[name] not in self.needed:
                self.needed.append(self._definitions[name])
        return scope[name]

    def visit(self, node: ast.AST) -> Any:
        match node:
            case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant()):
                return None
            case ast.AnnAssign(target, _, ast.expr() as value):
                return self.visit(ast.Assign([target], value))
            case ast.Name(name):
                return ast.Name(self.label(name))
            case ast.Constant(value):
                return ast.Constant(value)
            case ast.Attribute(owner, attribute):  # np.log, and log imported from numpy, are one
                inner = self.visit(owner)
                if isinstance(inner, ast.Name):
                    return ast.Name(f"{inner.id}.{attribute}")
                return ast.Attribute(inner, attribute)
            case ast.arg(name):
                return ast.arg(self.label(name))
            case ast.FunctionDef() | ast.ClassDef():
                node.name, node.returns = self.label(node.name), None  # type: ignore[union-attr]
        if not isinstance(node, _SCOPES):
            return self.generic_visit(node)
        self._scopes.append(dict.fromkeys(_bound_by(ast.iter_child_nodes(node)), ""))
        self.generic_visit(node)
        self._scopes.pop()
        return node


def _bound_by(nodes: Iterator[ast.AST] | Sequence[ast.AST]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif not isinstance(node, _SCOPES):
            yield from _bound_by(ast.iter_child_nodes(node))


def _imports(tree: ast.Module) -> Iterator[tuple[str, str]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((alias.asname or alias.name, prefix + alias.name) for alias in node.names)


def _parsed(source: str) -> ast.Module | None:
    for prepare in (str, TransformerManager().transform_cell):  # the second reads magics
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(prepare(source))
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
    return None
