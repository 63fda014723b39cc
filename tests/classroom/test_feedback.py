"""What a student gets back."""

import io
import re
import zipfile

import nbformat
import pytest
from bs4 import BeautifulSoup

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib.checks import catalog
from course_lib.classroom.safe_html import render_markdown
from course_lib.classroom.synthetic import submit
from tests.classroom import helpers
from tests.classroom.helpers import (
    MC_COURSE,
    NAME,
    command,
    mark,
    notebook_bytes,
    only,
    solved,
    zipped,
)
from tests.classroom.platforms import CANVAS, DEADLINES

BOOK = "https://example.org/mc"
ANSWERS = only("box_muller_inverse") | {"polar": "def polar(n, rng:", "written": "Not luck."}


@pytest.fixture(scope="module")
def graded(new_course):
    course, work = new_course(), notebook_bytes(ANSWERS)
    download = {
        "munozana_101_7_work.ipynb": work,
        "munozana_101_8_figure.png": b"",
        "twostudent_LATE_102_9_work.zip": zipped({"work.ipynb": work}),
    }
    (course / "in.zip").write_bytes(zipped(download))
    (course / "class.csv").write_text(CANVAS, "utf-8")
    (course / "deadlines.toml").write_text(DEADLINES)
    command(course, *MC_COURSE, "roster", "class.csv")
    command(course, *MC_COURSE, "collect", NAME, "in.zip")
    submit(course, "three", NAME, {})
    helpers.grade(course)
    mark(course, "one", 1.5, "Give the bound | $\\sqrt{48 \\log 2}$.")
    return course, command(course, *MC_COURSE, "feedback", NAME, "--book", f"{BOOK}/")


def table_of(page):
    rows = BeautifulSoup(page, "html.parser").select("#tasks tbody tr")
    return {row.td.get_text(): row.find_all("td") for row in rows}


def page_of(course, student):
    return (course / "feedback" / student / NAME / f"{NAME}.html").read_text("utf-8")


def test_the_page_opens_with_each_task_its_mistake_and_its_section(graded):
    page = page_of(graded[0], "one")
    table = table_of(page)
    assert list(table) == [*(it for it in solved() if it != "written"), "Written answer"]
    points = [cells[1].get_text() for cells in table.values()]
    assert points == ["0 / 3", "0 / 4", "2 / 2", "0 / 3", "0 / 2", "0 / 4", "1.5 / 2"]
    remarks = {task: cells[2].get_text() for task, cells in table.items()}
    assert (remarks["box_muller"], remarks["box_muller_inverse"]) == ("Not attempted.", "")
    assert remarks["correlated_normal"].startswith("Transposed factor: The Cholesky factor is")
    assert "SyntaxError" in remarks["polar"] and "Give the bound" in remarks["Written answer"]
    assert table["correlated_normal"][3].a["href"] == f"{BOOK}/book/{NAME}.html#correlated-normals"
    assert all(table[it.id][3].a for it in catalog.tasks_of(NAME))
    assert all(f'id="{cells[0].a["href"][1:]}"' in page for cells in table.values())
    assert "Test cell" not in page and page.index('id="tasks"') < page.index("Assignment 3")


def test_an_unmarked_answer_and_a_penalty_are_shown_as_such(graded):
    table = table_of(page_of(graded[0], "two"))
    assert [it.get_text() for it in table["Written answer"][1:3]] == ["? / 2", "Not marked yet."]
    assert table["Late"][1].get_text() == "−2"


def test_on_canvas_it_is_of_the_kind_that_the_student_uploaded(graded):
    """Canvas gives it the name of the student's file whose number it bears."""
    course, output = graded
    files = zipfile.ZipFile(course / f"feedback-{NAME}.zip")
    notebook = nbformat.reads(files.read(f"munozana_101_7_{NAME}-feedback.ipynb").decode(), 4)
    nbformat.validate(notebook)
    assert "Score: 3.5 / 20.0" in notebook.cells[0].source
    assert f"]({BOOK}/book/{NAME}.html#correlated-normals)" in notebook.cells[0].source
    table = BeautifulSoup(render_markdown(notebook.cells[0].source), "html.parser").tbody
    assert [len(row.find_all("td")) for row in table.find_all("tr")] == [4] * 7
    assert (
        not any(cell.metadata for cell in notebook.cells) and "mc_course" not in notebook.metadata
    )
    inner = zipfile.ZipFile(io.BytesIO(files.read(f"twostudent_LATE_102_9_{NAME}-feedback.zip")))
    assert inner.read(f"{NAME}-feedback.html").decode() == page_of(course, "two")
    assert "return them yourself: three" in output


def test_stock_nbgrader_links_to_the_handout_or_to_the_configured_book(graded):
    course, _ = graded

    def link():
        helpers.nbgrader(course, "generate_feedback", NAME, "--student", "three", "--force")
        return table_of(page_of(course, "three"))["polar"][3].a["href"]

    assert link().startswith(f"book/book/{NAME}.html#")
    helpers.configure(course, f"c.Book.url = {BOOK!r}")
    assert link().startswith(f"{BOOK}/book/{NAME}.html#")


@pytest.mark.parametrize("name", catalog.assignments())
def test_all_of_an_assignments_maths_is_set(name):
    cells = notebooks.read_notebook(paths.notebook_in(paths.SOLUTIONS, name)).cells
    page = "".join(render_markdown(it.source) for it in cells if it.cell_type == "markdown")
    text = re.sub(r"(?s)<code>.*?</code>", "", page)
    assert "<math" in text and re.findall(r".{0,30}(?:[\\$]|&amp;).{0,30}", text) == []


@pytest.mark.parametrize(
    "tex",
    [
        r"\text{<img src=x onerror=alert(1)>}",
        r"\href{javascript:alert(1)}{x}",
        r"\style{position:fixed}{x}",
        r"\text{&lt;script&gt;}",
        r"\frac{",
        "{" * 2400 + "x" + "}" * 2400,
        "\\hat" * 1200 + " x",
        r"\newcommand{\a}{\a\a}\a",
    ],
    ids=range(8),
)
def test_maths_holds_nothing_but_maths(tex):
    tags = BeautifulSoup(render_markdown(f"${tex}$"), "html.parser").find_all()
    assert tags and all(it.name == "p" or it.name.startswith("m") for it in tags)
    assert not any({"href", "style", "src", "onerror"} & it.attrs.keys() for it in tags)
