import pytest

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.checks import catalog
from course_lib.classroom.secret import SECRET_FILE
from tests.classroom.helpers import contents, open_gradebook


def test_a_new_course_has_its_gradebook_and_the_committed_exercises(blank_course):
    with open_gradebook(blank_course) as gradebook:
        totals = {it.name: (it.max_code_score, it.max_score) for it in gradebook.assignments}
    assert totals == dict.fromkeys(catalog.assignments(), (18, 20))
    for name in totals:
        ours, committed = (
            paths.notebook_in(it, name) for it in (blank_course / "exercises", paths.EXERCISES)
        )
        assert notebooks.read_notebook(ours).cells == notebooks.read_notebook(committed).cells


def test_init_keeps_other_files_and_makes_a_private_secret(mc_course, blank_course, tmp_path):
    (tmp_path / ".gitignore").write_text("mine")
    assert mc_course("init", tmp_path).exit_code == 0
    assert (tmp_path / ".gitignore").read_text() == "mine"
    secret = tmp_path / SECRET_FILE
    assert secret.stat().st_mode & 0o077 == 0
    assert secret.read_text() != (blank_course / SECRET_FILE).read_text()
    holders = [it for it, data in contents(tmp_path).items() if secret.read_bytes().strip() in data]
    assert holders == [SECRET_FILE]


@pytest.mark.parametrize("command", ["init", "demo"])
def test_a_course_is_never_overwritten(mc_course, course, command):
    before = contents(course)
    result = mc_course(command, course)
    assert result.exit_code == 1 and "already holds a course" in result.output
    assert contents(course) == before


def test_a_path_that_nbgrader_cannot_use_is_refused(mc_course, tmp_path):
    result = mc_course("init", tmp_path / "term [1]")
    assert result.exit_code == 1 and "cannot work in a path" in result.output
    assert not (tmp_path / "term [1]").exists()
