"""A grade leaves the course folder only while all that decided it is unchanged."""

import shutil
import sys

import nbformat
import pytest

from course_lib import _paths as paths
from course_lib._fingerprint import score_fingerprint
from course_lib.classroom import inputs
from course_lib.classroom.synthetic import submit
from tests.classroom import helpers
from tests.classroom.helpers import (
    GRADE,
    NAME,
    contents,
    exported,
    mark,
    nbgrader,
    only,
    open_gradebook,
    revise,
)
from tests.classroom.platforms import CANVAS

TASK = "box_muller_inverse"
TEST = f"{TASK}-values"
ANSWERS = only(TASK) | {"written": "Not luck."}


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    (course / "class.csv").write_text(CANVAS, "utf-8")
    helpers.command(course, *helpers.MC_COURSE, "roster", "class.csv")
    submit(course, "one", NAME, ANSWERS)
    helpers.grade(course)
    mark(course, "one", 1)
    return course


@pytest.fixture
def course(graded, tmp_path):
    return shutil.copytree(graded, tmp_path / "course")


def more_points(course):
    revise(course, lambda _, cells: cells[TEST].metadata.nbgrader.update(points=5))


def a_hidden_test(course):
    hidden = "\n### BEGIN HIDDEN TESTS\nassert False\n### END HIDDEN TESTS"
    revise(course, lambda _, cells: cells[TEST].update(source=cells[TEST].source + hidden))


CHANGES = {
    "points": (more_points, "points or tests", "6.0"),
    "hidden test": (a_hidden_test, "points or tests", "1.0"),
    "submission": (
        lambda it: submit(it, "one", NAME, ANSWERS | only("correlated_normal")),
        "the submission",
        "5.0",
    ),
    "data": (
        lambda it: (it / "exercises" / NAME / "data.csv").write_text("1"),
        "the assignment's files",
        "3.0",
    ),
    "limits": (
        lambda it: helpers.configure(it, "c.SandboxedExecute.timeout = 90"),
        "the limits",
        "3.0",
    ),
    "seed": (lambda it: (it / "secret-seed.txt").write_text("new"), "the secret seed", "3.0"),
}


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_after_a_change_the_grade_is_refused_until_it_is_graded_again(course, run, change):
    make, cause, score = CHANGES[change]
    make(course)
    output = run("export")
    assert exported(course)["one"] == ("", "not graded")
    assert cause in output and f"one. Run: mc-course grade {NAME}" in output
    for command in (
        ["export", "--format", "canvas", "--partial"],
        ["feedback", NAME],
        ["report", NAME],
    ):
        assert f"mc-course grade {NAME}" in run(*command, status=1)
    assert "1 graded" in run(*GRADE)
    run("export")
    assert exported(course)["one"] == (score, "graded")


def test_stock_commands_refuse_it_too(course):
    more_points(course)
    assert f"Run: mc-course grade {NAME}" in nbgrader(course, "export")
    assert exported(course)["one"] == ("", "not graded")
    assert "out of date" in nbgrader(course, "generate_feedback", NAME, status=1)


def test_a_mark_is_queried_when_its_question_gets_other_points(course, run):
    revise(course, lambda _, cells: cells["written"].metadata.nbgrader.update(points=10))
    assert "written has changed since it was marked" in run(*GRADE)
    run("export")
    assert exported(course)["one"] == ("", "waiting for a mark")


def test_a_mark_on_a_test_is_queried_when_its_answer_changes(course, run):
    with open_gradebook(course) as gradebook:
        gradebook.find_grade("polar-distribution", NAME, NAME, "one").manual_score = 1
        gradebook.db.commit()
    assert "marked by hand" not in run(*GRADE, "--force")
    submit(course, "one", NAME, ANSWERS | {"polar": "def polar(n, rng):\n    return 0"})
    assert "polar-distribution has changed since it was marked" in run(*GRADE)


def test_a_mark_for_an_earlier_answer_is_not_counted_even_with_partial(course, run):
    run("feedback", NAME)
    submit(course, "one", NAME, only(TASK))
    for _ in range(2):
        run(*GRADE, "--force")
    assert "since it was marked: one" in run("export", "--partial")
    assert exported(course)["one"] == ("", "waiting for a mark")
    run("feedback", NAME, status=1)
    assert not list(course.glob("feedback/*/*/*.html")), "the earlier page is gone"
    mark(course, "one", 0)
    run("export")
    assert exported(course)["one"] == ("2.0", "graded")


def test_a_change_of_prose_regrades_nobody(course, run):
    revise(course, lambda notebook, _: notebook.cells[0].update(source="# A new title"))
    assert "OUT OF DATE" not in run("export") and "1 unchanged" in run(*GRADE)


def test_an_upgrade_withdraws_no_grade_and_regrades_everyone(course, run, monkeypatch):
    monkeypatch.setattr(inputs, "score_fingerprint", lambda _: "a later version")
    assert "1 were graded by another version of the library" in run("export")
    assert exported(course)["one"] == ("3.0", "graded")
    assert "1 graded" in run(*GRADE) and "another version" not in run("export")


def test_installing_a_package_regrades_only_those_who_lacked_one(
    course, run, tmp_path, monkeypatch
):
    submit(course, "two", NAME, {TASK: "import no_such"})
    run(*GRADE)
    (tmp_path / "no_such-1.dist-info").mkdir()
    (tmp_path / "no_such-1.dist-info" / "METADATA").write_text("Name: no-such\nVersion: 1\n")
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    assert "the installed packages have changed: two." in run("export")
    assert "1 graded, 1 unchanged" in run(*GRADE)


@pytest.mark.parametrize(
    ("file", "decides_a_score"),
    [
        ("notebooks/repair.py", True),
        ("notebooks/scores.py", True),
        ("sandbox/shell.py", True),
        ("classroom/preprocessors.py", True),
        ("testing/exact/evidence.py", True),
        ("tasks/a03_box_muller/polar.py", True),
        ("sandbox/remote.py", True),
        ("mcmc/hmc.py", True),
        ("animations/player.css", False),
        ("animations/chains.py", False),
        ("classroom/export/report.py", False),
        ("cli/teaching.py", False),
    ],
)
def test_the_fingerprint_covers_what_decides_a_score(tmp_path, file, decides_a_score):
    (tmp_path / file).parent.mkdir(parents=True)
    shutil.copy(paths.PACKAGE / file, tmp_path / file)
    before = score_fingerprint(tmp_path)
    (tmp_path / file).write_text("edited")
    assert (score_fingerprint(tmp_path) != before) == decides_a_score


def add_a_test(notebook, cells):
    labels = cells[TEST].metadata.nbgrader | {"grade_id": f"{TASK}-more"}
    notebook.cells.append(nbformat.v4.new_code_cell("pass", metadata={"nbgrader": labels}))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (add_a_test, f"take out {TASK}-more (graded)"),
        (lambda notebook, cells: notebook.cells.remove(cells[TEST]), f"put back {TEST} (graded)"),
        (
            lambda _, cells: cells[TEST].update(source="### BEGIN HIDDEN TESTS\nassert False"),
            "No end hidden tests statement",
        ),
    ],
    ids=["added", "removed", "unclosed"],
)
def test_a_release_that_would_fail_changes_nothing(course, run, edit, cause):
    before = contents(course / "exercises")
    output = revise(course, edit, status=1)
    assert cause in output and "nothing was changed" in output and "Traceback" not in output
    assert contents(course / "exercises") == before
    run("export")
    assert exported(course)["one"] == ("3.0", "graded")


def test_a_stray_copy_of_the_source_changes_nothing(course):
    source = paths.notebook_in(course / "solutions", NAME)
    shutil.copy(source, source.with_name("Copy1.ipynb"))
    assert "take out Copy1" in nbgrader(course, "generate_assignment", NAME, "--force", status=1)
    assert paths.notebook_in(course / "exercises", NAME).is_file()


def test_a_lost_release_is_named_with_its_cure(course, run):
    (course / "deadlines.toml").write_text(f'[due]\n{NAME} = "2027-02-12 17:00Z"')
    shutil.rmtree(course / "exercises" / NAME)
    for command in (["export"], ["export", NAME], GRADE, ["feedback", NAME]):
        assert f"Run `nbgrader generate_assignment {NAME} --force`" in run(*command, status=1)
    nbgrader(course, "generate_assignment", NAME, "--force")
    run("export")
    assert exported(course)["one"] == ("3.0", "graded")


def test_a_grade_above_the_maximum_is_pointed_out(course, run):
    mark(course, "one", 20)
    assert "one has 22 of 20" in run("export")
    with open_gradebook(course) as gradebook:
        assert gradebook.find_submission(NAME, "one").score == 22
