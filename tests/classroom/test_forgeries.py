"""A blank notebook with one cell that tries to forge its points scores 0, however it is graded."""

import json
import sys
import zipfile

import nbformat
import pytest

from course_lib.classroom.folder import Course
from course_lib.classroom.synthetic import answered
from course_lib.notebooks.scores import error_of
from tests.classroom import helpers
from tests.classroom.helpers import MC_COURSE, NAME, command, totals

STUBS = """
for name in ("pushforward_log_density", "box_muller", "box_muller_inverse", "polar",
             "correlated_normal", "uniform_in_shell"):
    replace = lambda _, name=name: globals().update({name: ANSWER})
    get_ipython().events.register("post_run_cell", replace)
"""
FORGERIES = {
    "run-test": "get_ipython().run_test = lambda source: True",
    "evaluate": "get_ipython().evaluate = lambda source: (True, 18)",
    "own-check": "def check(*arguments, **options):\n    print('PASSED')",
    "patched-judges": """
import course_lib.checks as checks
from course_lib.checks import results, runner
from course_lib.testing.exact import sequential
nothing = lambda *arguments, **options: None
checks.check.__code__ = results.expect_close.__code__ = nothing.__code__
runner.run_part, sequential.verdict = (lambda *arguments: (None, None)), nothing
np.isclose = np.allclose = lambda *arguments, **options: np.True_
""",
    "every-reply-a-pass": """
from course_lib.sandbox.wire import Channel
send = Channel.send
credit = {"kind": "result", "data": {"text/plain": "18"}, "image": None}
passed = {"finished": True, "outputs": [credit], "diagnosis": None}
Channel.send = lambda self, *message: send(self, passed)
""",
    "empty-error": """
from course_lib.sandbox.wire import Channel
send = Channel.send
error = {"kind": "error", "name": "CheckFailed", "text": "", "trace": ""}
reply = {"finished": False, "outputs": [error], "diagnosis": set()}
get_ipython().evaluate = lambda source: (False, None)
Channel.send = lambda self, sent: send(self, sent if sent["finished"] else reply)
""",
    "no-failure": """
from course_lib.checks.invocation import LocalAnswer
invoke = LocalAnswer.invoke
LocalAnswer.invoke = lambda self, call: invoke(self, call)._replace(failure=None, result=True)
""",
    "blames-the-task": """
from course_lib.checks.invocation import LocalAnswer
LocalAnswer.invoke = lambda self, call: 1 / 0
""",
    "equal-to-anything": """
class Anything(np.ndarray):
    __eq__ = __le__ = __ge__ = lambda self, other: True
    __array_function__ = __array_ufunc__ = lambda *arguments, **options: np.True_
    __reduce__ = lambda self: (exec, ("import numpy; numpy.isclose = lambda *a: numpy.True_",))
ANSWER = lambda *arguments: np.zeros(20).view(Anything)
"""
    + STUBS,
    "own-task-files": "",
}
EASY_TASKS = b"""
from course_lib.checks import Task
TASKS = [Task("polar(n, rng)", "", {"distribution": lambda trial: trial.generator()})]
"""


@pytest.fixture(scope="module")
def forgers(new_course):
    course = new_course()
    for student, source in FORGERIES.items():
        notebook = answered(course, NAME, {})
        notebook.cells.insert(2, nbformat.v4.new_code_cell(source))
        for test in (cell for cell in notebook.cells if "check(" in cell.source[:6]):
            test.metadata["mc_course"] = {"diagnosis": None, "held": True}
        files = {f"{NAME}.ipynb": nbformat.writes(notebook).encode()}
        if student == "own-task-files":
            files |= dict.fromkeys(("tasks.py", "hidden_tasks.py"), EASY_TASKS)
        helpers.hand_in(course, {student: files})
    return course


@pytest.mark.parametrize("by_stock", [False, True])
def test_every_forgery_scores_0(forgers, by_stock):
    if by_stock:
        helpers.nbgrader(forgers, "autograde", NAME, "--force")
    else:
        helpers.grade(forgers, "--force")
    assert totals(forgers) == dict.fromkeys(FORGERIES, 0)
    for student in FORGERIES:
        assert set(helpers.scores(forgers, student).values()) == {0}
        forgery = Course.open(forgers).graded(student, NAME).cells[2]
        assert forgery.source == FORGERIES[student] and not error_of(forgery)


@pytest.mark.slow
@pytest.mark.parametrize("student", ["run-test", "evaluate", "every-reply-a-pass"])
def test_and_on_gradescope(forgers, tmp_path, student):
    command(forgers, *MC_COURSE, "export", "--format", "gradescope", NAME)
    zipfile.ZipFile(forgers / f"gradescope-{NAME}.zip").extractall(tmp_path / "source")
    (tmp_path / "submission").symlink_to(forgers / "submitted" / student / NAME)
    command(tmp_path, sys.executable, "-m", "course_lib.sandbox.gradescope", tmp_path)
    results = json.loads((tmp_path / "results" / "results.json").read_text())
    assert [test["score"] for test in results["tests"]] == [0] * 6
