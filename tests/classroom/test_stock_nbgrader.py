"""Whole submissions through the real `nbgrader` command."""

import csv
import html
import re

import pytest

from course_lib import notebooks
from course_lib.checks import catalog, seeds
from course_lib.classroom.secret import SECRET_FILE
from course_lib.classroom.synthetic import submit
from course_lib.tasks.sample_answers import sample_answers
from tests.classroom.helpers import NAME, errors, nbgrader, scores, solution_cells, solved


def every_second_task(name):
    return [it for it in solved(name) if it != "written"][1::2]  # each follows one that is not done


@pytest.fixture(scope="module")
def whole_term(new_course):
    course = new_course()
    for name in catalog.assignments():
        submit(course, "solution", name, solved(name))
        submit(course, "untouched", name, {})
        submit(course, "partly", name, {it: solved(name)[it] for it in every_second_task(name)})
    nbgrader(course, "autograde", "*")
    return course


@pytest.mark.slow
@pytest.mark.parametrize("name", catalog.assignments())
def test_solution_untouched_and_partly_right(whole_term, name):
    course, done = whole_term, every_second_task(name)
    tests = {key: it for key, it in solution_cells(name).items() if notebooks.is_test(it)}
    full = {key: notebooks.points(cell) for key, cell in tests.items()}
    assert errors(course, "solution", name) == []
    assert scores(course, "solution", name) == full
    assert scores(course, "untouched", name) == dict.fromkeys(full, 0)
    assert scores(course, "partly", name) == {
        key: full[key] * (notebooks.task_of(cell) in done) for key, cell in tests.items()
    }


def test_noise_on_stderr_costs_nothing(course):
    noisy = """
import logging, os, time
from tqdm import trange
log = logging.getLogger("mine")
log.addHandler(logging.StreamHandler())
quiet = box_muller
def box_muller(n, rng):
    for _ in trange(3):
        np.log(0.0)
    log.error("a handler keeps the stream that it was made with")
    os.write(2, b"straight to the file descriptor")
    return quiet(n, rng)
"""
    answers = solved(NAME)
    submit(course, "noisy", NAME, answers | {"box_muller": answers["box_muller"] + noisy})
    nbgrader(course, "autograde", NAME)
    assert sum(scores(course, "noisy", NAME).values()) == 18


@pytest.mark.slow
def test_regrade_feedback_and_export(course):
    wrong = next(it for it in sample_answers(NAME) if it.mistake == "transposed_factor")
    right = next(it for it in sample_answers(NAME, "polar") if it.is_right)
    for student in ("one", "two"):
        submit(course, student, NAME, {it.task: it.as_cell() for it in (wrong, right)})
    nbgrader(course, "autograde", NAME)
    first = scores(course, "one", NAME), errors(course, "one")
    nbgrader(course, "autograde", NAME, "--student", "one", "--force")
    assert (scores(course, "one", NAME), errors(course, "one")) == first
    assert errors(course, "one") != errors(course, "two"), "each student gets their own problems"

    nbgrader(course, "generate_feedback", NAME)
    page = (course / "feedback" / "one" / NAME / f"{NAME}.html").read_text("utf-8")
    text = html.unescape(re.sub(r"<[^>]+>", "", page))
    assert "[transposed_factor]" in text and "data:image/png" in page
    secret = (course / SECRET_FILE).read_text().strip()
    hidden = [secret, str(seeds.grading_seed(secret, "one", NAME)), "Model answer", "SOLUTION"]
    for line in [*hidden, "np.linalg.slogdet(jacobians)", "return mean + z @ factor.T"]:
        assert line not in text

    nbgrader(course, "export")
    with (course / "grades.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == NAME]
    assert {row["student_id"]: row["score"] for row in rows} == {"one": "3.0", "two": "3.0"}
    assert {row["status"] for row in rows} == {"graded"}


def test_grading_stops_without_the_secret(course):
    submit(course, "one", NAME, {})
    (course / SECRET_FILE).unlink()
    assert "is missing or empty" in nbgrader(course, "autograde", NAME, status=1)
