"""The exported autograder, run in Gradescope's layout, beside `mc-course grade`."""

import json
import sys
import zipfile

import nbformat
import pytest

from course_lib.classroom.synthetic import submit
from tests.classroom import helpers
from tests.classroom.helpers import MC_COURSE, NAME, command, only, revise

# A test's last line, and what it earns of 2 points.
ENDINGS = {
    "rounding": ("0.1 + 0.2 - 0.3", 0),
    "zero": ("0", 0),
    "part": ("np.float64(1.5)", 1.5),
    "exponent": ("5e-05", 0.00005),
    "too_much": ("3", 2),
    "negative": ("-1", 0),
    "nan": ("float('nan')", 0),
    "text": ("'fine'", 2),
    "no_assert": ("1 == 2", 2),
    "slow": ("import time; time.sleep(20)", 0),
    "given_file": ("assert open('data.txt').read() == 'given'", 2),
    "own_file": ("assert open('mine.txt').read() == 'own'", 2),
}


def add_tests(notebook, cells):
    for name, (source, _) in ENDINGS.items():
        labels = cells["polar-distribution"].metadata.nbgrader | {
            "grade_id": f"{name}-a",
            "points": 2,
        }
        notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"nbgrader": labels}))


def autograde(course, root, folder, *options):
    command(course, *MC_COURSE, "export", "--format", "gradescope", NAME, *options)
    zipfile.ZipFile(course / f"gradescope-{NAME}.zip").extractall(root / "source")
    (root / "submission").symlink_to(folder)
    command(root, sys.executable, "-m", "course_lib.sandbox.gradescope", root, timeout=300)
    results = json.loads((root / "results" / "results.json").read_text())
    return {it["name"]: it for it in results["tests"]}, results["output"]


@pytest.fixture(scope="module")
def both(new_course, tmp_path_factory):
    course = new_course()
    helpers.configure(
        course,
        "c.SandboxedExecute.timeout = 6",
        f"c.Autograde.exclude_overwriting = {{{NAME!r}: ['mine.txt']}}",
    )
    for name in ("data.txt", "mine.txt"):
        (course / "solutions" / NAME / name).write_text("given")
    revise(course, add_tests)
    folder = submit(course, "one", NAME, only("box_muller_inverse")).parent
    for name in ("data.txt", "mine.txt"):
        (folder / name).write_text("own")
    summary = helpers.grade(course)
    return course, summary, *autograde(course, tmp_path_factory.mktemp("autograder"), folder)


@pytest.mark.slow
@pytest.mark.parametrize("name", ENDINGS)
def test_both_give_the_same_points(both, name):
    (course, _, tests, _), points = both, ENDINGS[name][1]
    assert tests[name]["score"] == helpers.scores(course, "one")[f"{name}-a"]
    assert tests[name]["score"] == pytest.approx(points)
    assert (
        (tests[name]["output"] == "Passed.") == (tests[name]["status"] == "passed") == (points == 2)
    )


def test_both_give_the_same_total_and_the_same_doubts(both):
    course, summary, tests, output = both
    assert sum(it["score"] for it in tests.values()) == pytest.approx(helpers.totals(course)["one"])
    for doubt in ("ended in -1, which was counted as 0", "ended in 3,", "lack `assert`?"):
        assert doubt in summary and doubt in output


@pytest.mark.slow
def test_stock_nbgrader_gives_them_too(both):
    course = both[0]
    before = helpers.scores(course, "one")
    helpers.nbgrader(course, "autograde", NAME, "--force")
    assert helpers.scores(course, "one") == before


@pytest.mark.slow
def test_the_services_limit_ends_the_run_and_keeps_the_points_so_far(course, tmp_path):
    answers = only("pushforward_log_density", "box_muller_inverse")
    folder = submit(course, "one", NAME, answers | {"box_muller": "while True: pass"}).parent
    tests, output = autograde(course, tmp_path, folder, "--time-limit", "20")
    assert {name: it["score"] for name, it in tests.items() if it["score"]} == {
        "pushforward_log_density": 3
    }
    assert "the grading service's time ran out" in output


def test_the_set_up_installs_bubblewrap_and_goes_on_without_it(course, tmp_path):
    command(course, *MC_COURSE, "export", "--format", "gradescope", NAME)
    archive = zipfile.ZipFile(course / f"gradescope-{NAME}.zip")
    archive.extractall(tmp_path / "source")
    assert json.loads(archive.read("settings.json"))["service_seconds"] == 600
    for path, status in (
        ("bin/apt-get", '[ "$1" = update ]'),
        ("bin/python3", ""),
        ("venv/bin/python", ""),
    ):
        mock = tmp_path / path
        mock.parent.mkdir(parents=True, exist_ok=True)
        mock.write_text(f'#!/bin/sh\necho "{mock.name} $*"\n{status}\n')
        mock.chmod(0o755)
    variables = {"PATH": str(tmp_path / "bin"), "AUTOGRADER_ROOT": str(tmp_path)}
    output = command(tmp_path, "/bin/bash", "source/setup.sh", env=variables)
    assert "apt-get install --yes bubblewrap" in output and "NO SANDBOX" in output
    assert "pip install --quiet --requirement" in output
