"""The report lists a copy of a published answer, and no answer that was written independently."""

import ast
import re

import pytest
from bs4 import BeautifulSoup
from nbformat import v4

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.checks import catalog
from course_lib.classroom.export.copies import PublishedAnswers, apply_tasks, model_answer
from course_lib.classroom.synthetic import answered, submit
from course_lib.tasks.sample_answers import sample_answers
from tests.classroom.helpers import GRADE, NAME, solution_cells, solved, totals

each_assignment = pytest.mark.parametrize("name", catalog.assignments())

# Model-written. It makes the same points as the published answer.
OWN_WORDS = """No. With 24 bits the smallest uniform is $2^{-24}$, so the radius is at most
$\\sqrt{48 \\log 2} \\approx 5.77$ and no draw can exceed 6, though about 100 were expected. The
histogram, mean and variance depend on the bulk, and the standard error is computed from the same
draws. Use 53-bit uniforms, or sample the tail directly."""


def apply_task(name):
    (task,) = apply_tasks(notebooks.read_notebook(paths.notebook_in(paths.SOLUTIONS, name)).cells)
    return task


def listed(name, answers, *more):
    notebook = answered(paths.ROOT, name, answers)
    notebook.cells += map(v4.new_code_cell, more)
    return PublishedAnswers(name).copied_in(notebook)


def disguised(source, task):
    """With other names, no comments, another layout, a docstring and an annotation."""
    tree = ast.parse(source)
    nodes = list(ast.walk(tree))
    own = {node.id for node in nodes if isinstance(node, ast.Name) and type(node.ctx) is ast.Store}
    own |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)} - {task}
    for node in nodes:
        field = {ast.Name: "id", ast.arg: "arg", ast.FunctionDef: "name"}.get(type(node))
        if field and getattr(node, field) in own:
            setattr(node, field, f"my_{getattr(node, field)[::-1]}")
        if isinstance(node, ast.FunctionDef):
            node.body.insert(0, ast.Expr(ast.Constant("My own work.")))
            node.returns = ast.Name("object")
    return "%matplotlib inline\nimport numpy as xp\n" + ast.unparse(tree).replace("np.", "xp.")


@each_assignment
def test_a_disguised_copy_of_the_apply_task_is_listed(name):
    task = apply_task(name)
    (reason,) = listed(name, {task: disguised(solved(name)[task], task)}, "unused = 1", "def (")
    assert task in reason


@each_assignment
def test_no_sample_answer_and_no_other_task_is_listed(name):
    task = apply_task(name)
    others = {key: source for key, source in solved(name).items() if key not in (task, "written")}
    assert listed(name, others) == []
    for answer in sample_answers(name, task):
        assert listed(name, {task: answer.as_cell()}) == [], answer


@each_assignment
def test_a_copy_of_the_written_answer_is_listed_in_any_layout(name):
    text = model_answer(solution_cells(name)["written"])
    as_rendered = re.sub(r"[$\\{}*`]", "", " ".join(text.split()))
    for written in (solved(name)["written"], f"I think:\n\n> {as_rendered.upper()}"):
        (reason,) = listed(name, {"written": written})
        assert "written answer" in reason


def test_the_report_lists_them_and_takes_no_points(course, run):
    own = next(it for it in sample_answers(NAME, "uniform_in_shell") if it.is_right).as_cell()
    submit(course, "copied", NAME, solved())
    submit(course, "own-work", NAME, solved() | {"uniform_in_shell": own, "written": OWN_WORDS})
    run(*GRADE)
    run("report", NAME)
    page = BeautifulSoup((course / f"report-{NAME}.html").read_text("utf-8"), "html.parser")
    (row,) = [row.get_text() for row in page.select("#look tr")]
    assert "copied" in row and "uniform_in_shell" in row and "written answer" in row
    assert totals(course) == {"copied": 18, "own-work": 18}
