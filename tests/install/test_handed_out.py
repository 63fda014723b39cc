"""What an instructor gives to students and to Gradescope, used as they would use it."""

import io
import json
import os
import shutil
import zipfile

import pytest

from course_lib import _paths as paths
from course_lib.classroom.course import create_course
from tests.classroom.helpers import MC_COURSE, NAME, command, notebook_bytes, only, solved
from tests.install.environment import Environment

pytestmark = pytest.mark.install


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    create_course(folder)
    return folder


def everything_in(archive):
    for name in archive.namelist():
        yield name, archive.read(name)
        if name.endswith(".whl"):
            yield from everything_in(zipfile.ZipFile(io.BytesIO(archive.read(name))))


def assert_gives_nothing_away(archive, course):
    secret = (course / "secret-seed.txt").read_bytes().strip()
    for name, data in everything_in(archive):
        assert "solutions/" not in name and "tests/answers" not in name and secret not in data
        assert b"Marking guide" not in data
        assert not name.endswith(".ipynb") or b"BEGIN SOLUTION" not in data


def test_the_handout(course, tmp_path):
    command(course, *MC_COURSE, "handout", "--book", paths.ROOT / "_build" / "html")
    archive = zipfile.ZipFile(course / "handout.zip")
    assert_gives_nothing_away(archive, course)
    archive.extractall(tmp_path)
    here = Environment(tmp_path / "monte-carlo")
    assert (here.folder / "book" / "book" / f"{NAME}.html").is_file()
    (wheel,) = here.folder.glob("*.whl")
    assert f"pip install {wheel.name}" in (here.folder / "README.txt").read_text()
    here.install(wheel.name)
    mine = paths.notebook_in(here.folder / "exercises", NAME)
    assert "0 / 18" in here.run("mc-course", "check", mine, status=1)
    mine.write_bytes(notebook_bytes(solved()))
    assert "18 / 18" in here.run("mc-course", "check", mine)


def test_a_solution_among_the_exercises_stops_the_handout(course, tmp_path):
    copy = shutil.copytree(course, tmp_path / "copy")
    shutil.copy(paths.notebook_in(copy / "solutions", NAME), copy / "exercises" / NAME)
    assert "holds a solution" in command(copy, *MC_COURSE, "handout", status=1)


def test_the_gradescope_autograder(course, tmp_path):
    command(course, *MC_COURSE, "export", "--format", "gradescope", NAME)
    archive = zipfile.ZipFile(course / f"gradescope-{NAME}.zip")
    assert_gives_nothing_away(archive, course)
    archive.extractall(tmp_path / "source")
    script = shutil.copy(tmp_path / "source" / "run_autograder", tmp_path)
    os.chmod(script, archive.getinfo("run_autograder").external_attr >> 16)
    variables = os.environ | {"AUTOGRADER_ROOT": str(tmp_path), "PIP_COMPILE": "false"}
    command(tmp_path, "bash", "source/setup.sh", env=variables)
    (tmp_path / "submission").mkdir()

    def results(data):
        (tmp_path / "submission" / "my work (1).ipynb").write_bytes(data)
        command(tmp_path, script, env=variables)
        return json.loads((tmp_path / "results" / "results.json").read_text())

    answers = only("box_muller", "box_muller_inverse") | {"polar": "import os; os._exit(1)"}
    tests = {it["name"]: it for it in results(notebook_bytes(answers))["tests"]}
    assert {name: it["score"] for name, it in tests.items() if it["score"]} == {
        "box_muller": 4,
        "box_muller_inverse": 2,
    }
    assert sum(it["max_score"] for it in tests.values()) == 18
    assert "[transposed_factor]" in tests["correlated_normal"]["output"]
    assert "is not a Jupyter notebook" in results(b"%PDF")["output"]
