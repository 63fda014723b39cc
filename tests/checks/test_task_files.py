"""Finding and loading the task files beside a notebook."""

import sys

import pytest

from course_lib.checks import CheckFailed, catalog, check
from course_lib.checks.failure import TaskError

HEAD = "from course_lib.checks import Task, expect_close\n"
ONE = "lambda trial: expect_close(trial.call(), 1)"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda text, name="tasks.py": (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\ndef f(:", "tasks.py, line 3:\n    def f(:\nSyntaxError"),
        ("import no_such_package", "tasks.py, line 2, in <module>"),
        ("raise SystemExit", "tasks.py, line 2, in <module>"),
        ("", "must end with a list of its tasks"),
        ("TASKS = Task('f()', '', {'a': abs})", "must end with a list of its tasks"),
        ("TASKS = [Task('f', '', {'a': abs})]", "'f' is not a signature"),
        ("TASKS = [Task('f()', {'a': abs}, '')]", "a signature, a section and then its parts"),
        ("TASKS = [Task('f()', '', [abs])]", "parts must map each name to a function"),
        ("TASKS = [Task('f()', '', {})]", "gives f no parts"),
        ("TASKS = [Task('f()', '', {'a': abs})] * 2", "has 2 tasks called f"),
        ("TASKS = [Task('f()', '', {'a': abs}, forbidden='math.sin')]", "must be a list"),
        ("TASKS = [Task('f()', '', {'a': abs}, forbidden=['math.sine'])]", "'sine'"),
        ("TASKS = [Task('f(x)', '', {'a': abs}, by_value=['y'])]", "by_value names 'y'"),
        ("TASKS = [Task('f()', '', {'a': lambda t: t.call(1)})]", "got 1 arguments for f()"),
        ("TASKS = [Task('f(x)', '', {'a': lambda t: t.call()})]", "got 0 arguments for f(x)"),
        ("TASKS = [Task('f()', '', {'a': lambda t: expect_close(t.call(), 1, {})})]", "name of"),
    ],
)
def test_a_fault_names_its_cause(write, text, cause):
    write(HEAD + text)
    with pytest.raises(TaskError) as fault:
        check("f", lambda: 1)
    assert cause in str(fault.value)


def test_a_file_in_utf_16_is_told_how_to_be_saved(write, tmp_path):
    write("")
    (tmp_path / "tasks.py").write_text(HEAD, "utf-16")
    with pytest.raises(TaskError, match=r"tasks\.py is not UTF-8 text"):
        check("f", lambda: 1)


def test_an_edit_counts_at_once_and_nothing_stays_imported(write, tmp_path):
    write("VALUE = 1", "value.py")
    judge = "lambda trial: expect_close(trial.call(), VALUE)"
    write(f"{HEAD}from value import VALUE\nTASKS = [Task('f(n=3)', '', {{'a': {judge}}})]")
    check("f", lambda: 1)
    write("VALUE = 2", "value.py")
    with pytest.raises(CheckFailed):
        check("f", lambda: 1)
    assert not {"tasks", "value"} & sys.modules.keys() and str(tmp_path) not in sys.path
    assert sorted(path.name for path in tmp_path.iterdir()) == ["tasks.py", "value.py"]


def test_an_unrelated_file_does_not_disturb_the_courses_tasks(write):
    write("raise RuntimeError('a build script')")
    with pytest.raises(CheckFailed, match="returned_none"):
        check("box_muller", lambda n, rng: None)


@pytest.mark.parametrize(
    ("file", "assignment", "parts"),
    [
        ("tasks.py", "03-box-muller", ["own"]),
        ("hidden_tasks.py", "03-box-muller", ["distribution", "zero", "own"]),
        ("hidden_tasks.py", "quiz", ["own"]),
    ],
)
def test_a_task_with_the_id_of_one_of_the_courses(write, tmp_path, file, assignment, parts):
    write(f"{HEAD}TASKS = [Task('box_muller()', '', {{'own': {ONE}}})]", file)
    found = catalog.TaskSet(tmp_path, assignment).parts("box_muller")
    assert [part.name for part in found] == parts


@pytest.mark.parametrize(
    ("text", "needs_torch"),
    [("import numpy", False), ("NEEDS_TORCH = True", True), ("def f():\n    import torch", True)],
)
def test_an_assignment_declares_that_it_needs_torch(write, tmp_path, text, needs_torch):
    write(text, "hidden_tasks.py")
    assert catalog.TaskSet(tmp_path, "11-my-own").needs_torch == needs_torch
