"""Whatever a student wrote reaches the marker, wherever they put it."""

import base64
import io
import json

import pytest
from matplotlib.image import imsave
from nbformat import v4

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.classroom.synthetic import answered
from course_lib.notebooks.repair import repair
from course_lib.notebooks.template import Template
from tests.classroom import helpers
from tests.classroom.helpers import (
    GRADE,
    MC_COURSE,
    NAME,
    command,
    exported,
    graded_cells,
    hand_in,
    mark,
    only,
    solved,
)

FILE = f"{NAME}.ipynb"
PROSE = "The radius cannot pass 5.77, so no draw does"
TASK = "box_muller_inverse"


def picture(shade):
    content = io.BytesIO()
    imsave(content, [[shade] * 8] * 8, vmin=0, vmax=1, format="png")
    return content.getvalue()


def edited(edit, answers=()):
    notebook = answered(paths.ROOT, NAME, dict(answers))
    edit(notebook.cells)
    return {FILE: json.dumps(notebook).encode()}


def with_cell(cell, position=None, answers=()):
    """The release ends with the question and its answer cell."""
    return edited(lambda cells: cells.insert(position or len(cells), cell), answers)


def replacing_the_answer_cell(cells):
    cells[-1] = v4.new_code_cell(f"# {PROSE}")


def inside_the_question(cells):
    cells[-2].source += f"\n\n{PROSE}"


def without_metadata(cells):
    cells.append(v4.new_markdown_cell(PROSE))
    for i, cell in enumerate(cells):
        cell.update(metadata={}, id=f"other-{i}")


SEEN = {
    "below": with_cell(v4.new_markdown_cell(PROSE)),
    "between": with_cell(v4.new_markdown_cell(PROSE), -1),
    "above": with_cell(v4.new_markdown_cell(PROSE), -2),
    "raw": with_cell(v4.new_raw_cell(PROSE)),
    "comment": with_cell(v4.new_code_cell(f"x = 1\n# {PROSE}")),
    "printed": with_cell(v4.new_code_cell(f"print({PROSE!r})")),
    "prose-as-code": with_cell(v4.new_code_cell(PROSE), -1),
    "continued": with_cell(v4.new_markdown_cell(PROSE), answers={"written": "See below."}),
    "cell-deleted": edited(replacing_the_answer_cell),
    "in-the-question": edited(inside_the_question),
    "far-above": with_cell(v4.new_markdown_cell(PROSE), 1),
    "in-the-last-test": edited(lambda it: it[-3].update(source=f"{it[-3].source}\n# {PROSE}")),
    "readme": edited(len) | {"README.md": PROSE.encode()},
    "no-metadata": edited(without_metadata),
}
BLANK = {
    "untouched": edited(len),
    "empty-cells": edited(lambda it: it.extend([v4.new_markdown_cell(" "), v4.new_code_cell()])),
    "scratch-code": with_cell(v4.new_code_cell("np.sqrt(2 * 24 * np.log(2))")),
    "earlier-task": with_cell(v4.new_code_cell("x = 1  # try the shell in two dimensions"), -2),
    "code-and-data": edited(len) | {"mine.py": b"", "data.csv": b"1"},
}
FILES = {
    "document": edited(len) | {"answer 7.pdf": b"%PDF"},
    "second-notebook": edited(len) | {"7.ipynb": json.dumps(v4.new_notebook()).encode()},
    "chinese": edited(lambda it: it[-2].update(source=it[-2].source + "半径最大5.77，故为0。")),
    "photograph": edited(len) | {"IMG 1.png": picture(0.1)},
}
REFERENCES = """\
![a](figs/my%20plot.png "title") <img src="./Other.PNG" width=300> ![c][label]

![d](flat/plot.png) ![gone](missing.png) `![code](figs/my plot.png)`

[label]: third.png
"""
SHADES = {"figs/my plot.png": 0.2, "other.png": 0.4, "third.png": 0.6, "plot-1.png": 0.8}
PICTURES = edited(len, {"written": REFERENCES}) | {it: picture(x) for it, x in SHADES.items()}
PACKAGES = {
    "at-the-top": edited(len, {TASK: f"import no_such.thing\n{solved()[TASK]}"}),
    "in-the-function": edited(len, {TASK: f"def {TASK}(x):\n    import no_such"}),
    "in-its-own-cell": with_cell(
        v4.new_code_cell("from no_such import invert"), 2, {TASK: f"{TASK} = lambda x: invert(x)"}
    ),
}
UNUSED_PACKAGE = with_cell(v4.new_code_cell("import no_such"), 2, only(TASK))
CLASS = SEEN | BLANK | FILES | PACKAGES | {"pictures": PICTURES, "unused": UNUSED_PACKAGE}


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    hand_in(course, CLASS)
    summary = helpers.grade(course)
    command(course, *MC_COURSE, "export")
    command(course, *MC_COURSE, "feedback", NAME)
    return course, summary.partition("worth a look:")[2]


def page_of(course, student):
    return (course / "feedback" / student / NAME / f"{NAME}.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("student", SEEN)
def test_prose_near_the_question_waits_for_a_mark_in_the_answer_cell(graded, student):
    course, _ = graded
    assert exported(course)[student] == ("", "waiting for a mark")
    assert PROSE in graded_cells(course, student)["written"].source
    page = page_of(course, student)
    assert page.index("In your own words") < page.rindex("Your answer") < page.rindex(PROSE)


@pytest.mark.parametrize("student", BLANK)
def test_no_answer_needs_no_mark(graded, student):
    assert exported(graded[0])[student] == ("0.0", "graded")


def test_a_file_beside_a_blank_answer_is_pointed_out(graded):
    course, doubts = graded
    assert {exported(course)[it][1] for it in FILES} == {"waiting for a mark"}
    assert "document: written is blank, and may be in: answer 7.pdf" in doubts
    assert base64.b64encode(picture(0.1)).decode() in page_of(course, "photograph")


def test_pictures_beside_the_notebook_show_in_feedback(graded):
    course, doubts = graded
    page = page_of(course, "pictures")
    for shade in SHADES.values():
        assert (
            page.count(f'src="data:image/png;base64,{base64.b64encode(picture(shade)).decode()}')
            == 1
        )
    assert "pictures: the picture missing.png cannot be shown" in doubts
    assert "[The picture missing.png cannot be shown.]" in page
    assert "<code>![code](figs/my plot.png)</code>" in page


@pytest.mark.parametrize("student", PACKAGES)
def test_a_missing_package_is_named(graded, student):
    assert f"  {student}: {TASK} failed after an import of no_such, which is not" in graded[1]


def test_a_missing_package_that_costs_nothing_is_not_listed(graded):
    assert "unused:" not in graded[1] and exported(graded[0])["unused"][0] == "2.0"


def test_stock_nbgrader_does_the_same(course, run):
    hand_in(course, {it: CLASS[it] for it in ("below", "pictures", "at-the-top")})
    assert "an import of no_such" in helpers.nbgrader(course, "autograde", NAME)
    run("export")
    assert exported(course)["below"] == ("", "waiting for a mark")
    assert len(graded_cells(course, "pictures")["written"].attachments) == len(SHADES)
    assert "3 unchanged" in run(*GRADE)


def test_a_mark_is_queried_when_the_nearby_prose_or_a_picture_changes(course, run):
    hand_in(course, {"prose": SEEN["continued"], "pictures": PICTURES, "same": PICTURES})
    run(*GRADE)
    for student in ("prose", "pictures", "same"):
        mark(course, student, 1)
    changed = with_cell(v4.new_markdown_cell("It was luck."), answers={"written": "See below."})
    hand_in(
        course, {"prose": changed, "pictures": {"third.png": picture(1)}, "same": {"a.csv": b""}}
    )
    run(*GRADE)
    run("export")
    waiting = {key for key, (_, status) in exported(course).items() if status != "graded"}
    assert waiting == {"prose", "pictures"}


@pytest.mark.parametrize("name", paths.assignments_in(paths.EXERCISES))
def test_in_every_assignment(name):
    release = notebooks.read_notebook(paths.notebook_in(paths.EXERCISES, name))
    notebook = answered(paths.ROOT, name, {})

    def written():
        cells = repair(notebook, Template(release, release)).notebook.cells
        return next(it.source for it in cells if notebooks.grade_id(it) == "written")

    assert written() == "YOUR ANSWER HERE"
    notebook.cells.append(v4.new_markdown_cell(PROSE))
    assert written() == PROSE
