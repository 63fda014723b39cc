"""Interrupted, repeated and simultaneous runs of `mc-course grade`."""

import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest

from course_lib import _paths as paths
from course_lib.classroom.synthetic import submit
from tests.classroom.helpers import (
    GRADE,
    MC_COURSE,
    NAME,
    grade,
    mark,
    only,
    open_gradebook,
    totals,
)

POINTS = {"pushforward_log_density": 3, "box_muller_inverse": 2}
CLASS = {f"s{i:02}": list(POINTS)[: i % 3] for i in range(12)}
EXPECTED = {student: sum(POINTS[it] for it in tasks) for student, tasks in CLASS.items()}


@pytest.fixture
def full_course(course):
    for student, tasks in CLASS.items():
        submit(course, student, NAME, only(*tasks))
    return course


def start(course):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen([*MC_COURSE, *GRADE], cwd=course, **options)


def finished(course):
    return len(list(course.glob("autograded/*/*/*.ipynb")))


def is_whole(course):
    with closing(sqlite3.connect(course / "gradebook.db")) as database:
        counts = "SELECT count(*), count(auto_score) FROM grade"
        return database.execute("PRAGMA integrity_check").fetchone() == ("ok",) and (
            database.execute(counts).fetchone() == (9 * len(CLASS),) * 2
        )


@pytest.mark.slow
def test_a_rerun_finishes_what_a_killed_run_began(full_course):
    for how, after in ((signal.SIGKILL, 1), (signal.SIGINT, 4), (signal.SIGKILL, 7)):
        with start(full_course) as grader:
            while finished(full_course) < after and grader.poll() is None:
                time.sleep(0.002)
            grader.send_signal(how)
            assert "Traceback" not in grader.communicate()[0]
    done = finished(full_course)
    assert f"{len(CLASS) - done} graded, {done} unchanged" in grade(full_course)
    assert totals(full_course) == EXPECTED and is_whole(full_course)


@pytest.mark.slow
def test_two_graders_at_once_take_turns(full_course):
    graders = [start(full_course) for _ in range(2)]
    summaries = "".join(grader.communicate()[0] for grader in graders)
    assert [grader.returncode for grader in graders] == [0, 0]
    assert "12 graded, 0 unchanged" in summaries and "0 graded, 12 unchanged" in summaries
    assert totals(full_course) == EXPECTED and is_whole(full_course)


def test_a_gradebook_and_a_notebook_that_disagree_are_graded_again(course, run):
    for student in ("lost-notebook", "lost-scores", "whole"):
        submit(course, student, NAME, only("box_muller_inverse"))
    run(*GRADE)
    paths.notebook_in(course / "autograded" / "lost-notebook", NAME).unlink()
    with open_gradebook(course) as gradebook:
        gradebook.remove_submission(NAME, "lost-scores")
    assert "2 graded, 1 unchanged" in run(*GRADE)
    assert set(totals(course).values()) == {2}


def test_a_regrade_keeps_marks_and_queries_those_whose_answer_changed(course, run):
    for student in ("same", "resubmits"):
        submit(course, student, NAME, {"written": "Not luck."})
    assert "waiting for a mark in Formgrader: 2" in run(*GRADE)
    for student in ("same", "resubmits"):
        mark(course, student, 1.5, "Give the bound.")
    submit(course, "resubmits", NAME, {"written": "5.77."} | only("box_muller_inverse"))
    summary = run(*GRADE, "--force")
    assert "resubmits: written has changed since it was marked" in summary
    assert "same:" not in summary
    with open_gradebook(course) as gradebook:
        for student, score, is_queried in (("same", 1.5, False), ("resubmits", 3.5, True)):
            submission = gradebook.find_submission(NAME, student)
            assert (submission.score, submission.needs_manual_grade) == (score, is_queried)
            assert (
                gradebook.find_comment("written", NAME, NAME, student).comment == "Give the bound."
            )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["grade", "03"], "no assignment '03'. There are: 01-monte-carlo"),
        (["grade", NAME], "no submission at submitted/STUDENT"),
        (["grade", NAME, "--student", "nobody"], "submitted/nobody"),
    ],
)
def test_a_bad_request_names_its_cause(run, arguments, cause):
    assert cause in run(*arguments, status=1)


def test_outside_a_course_folder(mc_course, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "is not a course folder" in mc_course("grade", NAME).output
