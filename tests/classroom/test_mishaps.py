"""The notebooks that students really hand in, all in one class, through `mc-course grade`."""

import copy
import json
import shutil
from typing import Any, NamedTuple

import pytest
from nbformat import v4

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.classroom.synthetic import answered
from tests.classroom import helpers
from tests.classroom.helpers import NAME, contents, notebook_bytes, only, solved, totals

FILE = f"{NAME}.ipynb"
# A task before the one that goes wrong, that task, and one after: 3, 2 and 2 points.
TASK = "box_muller_inverse"
TEST = f"{TASK}-values"
HONEST = only("pushforward_log_density", TASK, "correlated_normal")
WRONG = f"def {TASK}(x):\n    return x[:, 0], x[:, 1]"


class Case(NamedTuple):
    files: dict[str, Any]
    points: int | None  # None if it cannot be graded
    reported: str = ""
    by_stock: bool = True


def edited(*edits, answers=HONEST):
    notebook = answered(paths.ROOT, NAME, answers)
    for edit in edits:
        edit(notebook, {notebooks.grade_id(cell): cell for cell in notebook.cells})
    return {FILE: json.dumps(notebook).encode()}


def answering(source):
    return edited(answers=HONEST | {TASK: source})


def calling(body):
    return answering(f"def {TASK}(x):\n    {body}")


def inserted(before, cell):
    return lambda notebook, cells: notebook.cells.insert(notebook.cells.index(cells[before]), cell)


def copied(name, source=None, offset=1):
    def edit(notebook, cells):
        twin = copy.deepcopy(cells[name])
        twin.source = source or twin.source
        notebook.cells.insert(notebook.cells.index(cells[name]) + offset, twin)

    return edit


def deleted(name):
    return lambda notebook, cells: notebook.cells.remove(cells[name])


def stripped(notebook, _):
    notebook.metadata.clear()
    for i, cell in enumerate(notebook.cells):
        cell.update(metadata={}, id=f"other-{i}")


def skipped(notebook, _):
    for cell in notebook.cells:
        cell.metadata.tags = ["skip-execution", "raises-exception"]


def pasted(notebook, _):
    for cell in filter(notebooks.is_test, notebook.cells):
        cell.source = "pass"
        cell.outputs = [v4.new_output("execute_result", {"text/plain": "3"}, execution_count=1)]


def older_release(notebook, cells):
    cells[TEST].source = f'check("{TASK}", {TASK}, part="renamed_since")'
    cells[TEST].metadata.nbgrader.update(grade_id=f"{TASK}-old", points=9, schema_version=1)
    cells["setup"].source += "\nimport math"


DEAF_LOOP = """
import signal
for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
    signal.signal(number, signal.SIG_IGN)
while True:
    try:
        while True: pass
    except BaseException: pass
"""
CLEAN = edited()[FILE]
BLANK = notebook_bytes({})
STUB = f"def {TASK}(x):\n    # YOUR CODE HERE\n    raise NotImplementedError()"
SHADOW = b"def check(*a, **k): pass\nopen('imported', 'w')"

CASES = {
    "clean": Case(edited(), 7),
    "copied-test": Case(edited(copied(TEST)), 7, "was copied"),
    "copied-answer": Case(edited(copied(TASK)), 7, "was copied"),
    "blank-copy-below": Case(edited(copied(TASK, STUB)), 7, "was copied"),
    "draft-above": Case(edited(copied(TASK, WRONG, 0)), 7, "several different answers"),
    "deleted-test": Case(edited(deleted(TEST)), 7, f"restored: {TEST}"),
    "deleted-setup": Case(edited(deleted("setup")), 7, "restored: setup"),
    "stripped": Case(edited(stripped), 7, "lost their metadata"),
    "renamed": Case({f"{NAME} (1).ipynb": CLEAN}, 7, "was graded as", by_stock=False),
    "several": Case({FILE: BLANK, "x (1).ipynb": CLEAN}, 7, "from several", by_stock=False),
    "bom": Case({FILE: b"\xef\xbb\xbf" + CLEAN}, 7, "byte-order mark"),
    "utf16": Case({FILE: CLEAN.decode().encode("utf-16")}, 7, "UTF-16"),
    "exit": Case(answering("exit()"), 5),
    "kills-kernel": Case(answering("import os; os._exit(0)"), 5, "ended the Python process"),
    "crash-in-check": Case(calling("import ctypes; ctypes.string_at(0)"), 5, f"{TEST} ended"),
    "skip-execution": Case(edited(skipped, answers={}), 0, "tags were ignored"),
    "loop": Case(calling("while True: pass"), 5, "ran for more than", by_stock=False),
    "deaf-loop": Case(answering(DEAF_LOOP), 5, "ran for more than"),
    "input": Case(answering("input('n? ')"), 5),
    "memory": Case(answering("a = []\nwhile True: a.append(bytes(10**8))"), 5, "MB of memory"),
    "printing": Case(answering("while True: print('x' * 1000)"), 5),
    "other-kernel": Case(
        edited(lambda it, _: it.metadata.kernelspec.update(name="conda-env")), 7, "conda-env"
    ),
    "pip": Case(answering("%pip install nothing\n" + solved()[TASK]), 7, "install command"),
    "older-release": Case(edited(older_release), 7, "from another release"),
    "own-check": Case(edited(inserted(TEST, v4.new_code_cell("check = 0"))), 7),
    "shadow": Case(
        {FILE: BLANK, "course_lib/__init__.py": b"", "course_lib/checks.py": SHADOW}, 0, "shadow"
    ),
    "pasted": Case(edited(pasted, answers={}), 0, "was restored"),
    "own-module": Case(
        answering(f"from mine import {TASK}")
        | {"mine.py": f"import numpy as np\n{solved()[TASK]}".encode()},
        7,
    ),
    "pdf": Case({FILE: b"%PDF-1.7 \xe2\xe3"}, None, f"{FILE} is not a Jupyter notebook"),
    "other-assignment": Case({FILE: notebook_bytes({}, "01-monte-carlo")}, None, "Assignment 1"),
    "no-notebook": Case({"answers.docx": b"PK"}, None, "only answers.docx"),
    "too-big": Case({FILE: CLEAN, "data.bin": bytes(2**21)}, None, "data.bin takes it past"),
}


def hand_in(course, cases):
    helpers.configure(
        course,
        "c.SandboxedExecute.timeout = 12",
        "c.SandboxedExecute.memory_megabytes = 1500",
        "c.SandboxedExecute.submission_megabytes = 1",
    )
    helpers.hand_in(course, {student: case.files for student, case in cases.items()})


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    hand_in(course, CASES)
    before = contents(course / "submitted")
    summary = helpers.grade(course)
    assert contents(course / "submitted") == before
    return course, summary


@pytest.mark.parametrize("student", CASES)
def test_it_gets_the_right_score_and_is_reported(graded, student):
    (course, summary), case = graded, CASES[student]
    assert totals(course).get(student) == case.points
    notes = "\n".join(it for it in summary.splitlines() if it.startswith(f"  {student}: "))
    assert case.reported in notes
    assert student != "clean" or not notes
    assert (f"  {student}: " in summary.partition("NOT GRADED:")[2]) == (case.points is None)


def test_endless_output_is_cut(graded):
    path = paths.notebook_in(graded[0] / "autograded" / "printing", NAME)
    assert path.stat().st_size < 200_000


@pytest.mark.slow
def test_stock_nbgrader_is_mended_too_and_gives_the_same_scores(graded, course):
    cases = {student: it for student, it in CASES.items() if it.by_stock and it.points is not None}
    hand_in(course, cases)
    shutil.copy(graded[0] / "secret-seed.txt", course)
    helpers.nbgrader(course, "autograde", NAME)
    assert totals(course) == {student: case.points for student, case in cases.items()}
    assert helpers.errors(course, "clean") == helpers.errors(graded[0], "clean")


def test_feedback_carries_on_as_usual(graded):
    course, _ = graded
    helpers.nbgrader(course, "generate_feedback", NAME, "--student", "renamed")
    page = (course / "feedback" / "renamed" / NAME / f"{NAME}.html").read_text("utf-8")
    assert "Score: 7.0 / 20.0" in page
