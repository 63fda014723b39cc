"""A course folder and notebooks of format version 1, through today's commands."""

import shutil
import tarfile
import zipfile
from pathlib import Path

import pytest

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.notebooks.repair import repair
from course_lib.notebooks.template import Template
from tests.classroom.helpers import GRADE, NAME, open_gradebook, rows_of, scores, totals, zipped
from tests.classroom.platforms import PREFIXES

V1 = Path(__file__).parent / "v1"
with tarfile.open(V1 / "course.tar.xz") as archive:
    ASSIGNMENTS = sorted(
        Path(it).stem for it in archive.getnames() if Path(it).match("solutions/*/*.ipynb")
    )


@pytest.fixture
def course(tmp_path):
    with tarfile.open(V1 / "course.tar.xz") as archive:
        archive.extractall(tmp_path / "v1", filter="tar")
    return tmp_path / "v1"


def assert_exports_as_released(run, course):
    for form in ("csv", "canvas", "moodle"):
        run("export", "--format", form, NAME, "--out", "now.csv")
        assert rows_of(course / "now.csv") == rows_of(V1 / f"grades-{form}.csv")


def test_it_opens_without_a_regrade(run, course):
    assert_exports_as_released(run, course)
    run("report", NAME)
    assert "in <code>polar</code>" in (course / f"report-{NAME}.html").read_text("utf-8")
    run("feedback", NAME)
    pages = zipfile.ZipFile(course / f"feedback-{NAME}.zip")
    page = pages.read(f"Student Two_502_assignsubmission_file_{NAME}-feedback.html").decode()
    assert "Score: 3.5 / 20.0" in page and "Give the bound." in page


def test_a_regrade_gives_the_same_scores_and_keeps_the_marks(run, course):
    before = {student: scores(course, student) for student in ("one", "two", "three")}
    assert totals(course) == {"one": 18, "two": 5, "three": 4}
    summary = run(*GRADE, "--force")
    assert "3 graded" in summary and "worth a look" not in summary
    assert {student: scores(course, student) for student in before} == before
    with open_gradebook(course) as gradebook:
        assert gradebook.find_grade("written", NAME, NAME, "two").manual_score == 0.5
        assert gradebook.find_comment("written", NAME, NAME, "two").comment == "Give the bound."
    assert_exports_as_released(run, course)


@pytest.mark.slow
@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_its_solutions_still_earn_full_marks(run, course, name):
    shutil.copytree(course / "solutions" / name, course / "submitted" / "model" / name)
    run("grade", name, *GRADE[2:], "--student", "model")
    assert totals(course, name)["model"] == 18


@pytest.mark.parametrize("name", ASSIGNMENTS)
def test_its_answers_are_all_found_by_todays_assignment(course, name):
    old = notebooks.read_notebook(paths.notebook_in(course / "solutions", name))
    release = notebooks.read_notebook(paths.notebook_in(paths.EXERCISES, name))
    repaired = repair(old, Template(release, release)).notebook

    def answers(notebook):
        return {
            notebooks.grade_id(it): it.source for it in notebook.cells if notebooks.is_answer(it)
        }

    assert answers(old).items() <= answers(repaired).items()


def test_its_submissions_get_their_marks_in_a_new_course(
    course, new_course, mc_course, monkeypatch
):
    new = new_course()
    shutil.copytree(course / "submitted", new / "submitted", dirs_exist_ok=True)
    monkeypatch.chdir(new)
    assert mc_course(*GRADE).exit_code == 0
    assert totals(new) == totals(course)
    checked = mc_course("check", paths.notebook_in(course / "submitted" / "one", NAME))
    assert checked.exit_code == 0 and "18 / 18" in checked.output


def test_a_column_of_1000_points_that_it_stored_as_1_is_mended(run, course):
    run("export", "--format", "blackboard", NAME, "--column", "HW_3")
    assert [it[-1] for it in rows_of(course / "grades-blackboard.csv")[1:]] == ["1000.0", "175.0"]


def test_its_download_can_be_collected_again(run, course):
    files = {
        f"{start}{NAME}.ipynb": paths.notebook_in(course / "submitted" / student, NAME).read_bytes()
        for start, student in zip(PREFIXES["moodle"], ("one", "two", "three"), strict=True)
    }
    (course / "in.zip").write_bytes(zipped(files))
    assert "3 unchanged" in run("collect", NAME, "in.zip")
    assert_exports_as_released(run, course)
