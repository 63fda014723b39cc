"""The pages that an instructor opens, with a student who has put script wherever it might run."""

import os
import socket
import subprocess
import sys
import time
from contextlib import suppress

import nbformat
import pytest

from course_lib import _paths as paths
from course_lib.classroom.synthetic import answered
from tests.classroom.helpers import MC_COURSE, NAME, command, grade, open_gradebook

pytestmark = pytest.mark.browser

SCRIPT = "<img src=x onerror=window.ran=1><script>window.ran=1</script>"
WRITTEN = f"""Since $u<1$, **no**. {SCRIPT}

<svg onload="window.ran=1"></svg>

[one](javascript:window.ran=1) [two](mine.html) [three](data:text/html,x) `{SCRIPT}`

![drawing](drawing.svg)
"""
DRAWING = '<svg xmlns="http://www.w3.org/2000/svg" width="30" height="30" onload="top.ran=1"/>'
CODE = f"""
from IPython.display import HTML, SVG, Javascript, Markdown, display
print({SCRIPT!r})
display(HTML({SCRIPT!r}), Markdown({SCRIPT!r}), Javascript("window.ran=1"))
display(SVG('<svg xmlns="http://www.w3.org/2000/svg" onload="window.ran=1"/>'))
def polar(n, rng):
    raise ValueError({SCRIPT!r})
"""


@pytest.fixture(scope="module")
def graded(new_course):
    course = new_course()
    (course / "class.csv").write_text(f"id,first name,last name\none,{SCRIPT},{SCRIPT}")
    notebook = answered(course, NAME, {"written": WRITTEN, "polar": CODE})
    notebook.cells += [
        nbformat.v4.new_raw_cell(SCRIPT),
        nbformat.v4.new_markdown_cell(f"![lost](attachment:gone.png) {SCRIPT}"),
    ]
    path = paths.notebook_in(course / "submitted" / "one", NAME)
    path.parent.mkdir(parents=True)
    nbformat.write(notebook, path)
    path.with_name("drawing.svg").write_text(DRAWING)
    path.with_name("mine.html").write_text(SCRIPT)
    path.with_name("<img src=x onerror=window.ran=1>.ipynb").write_text("")
    command(course, *MC_COURSE, "roster", "class.csv")
    grade(course)
    return course


@pytest.fixture
def tab(browser):
    """Formgrader asks the web for MathJax, which it does without here."""
    tab = browser.new_page()
    tab.route("https://**", lambda route: route.abort())
    yield tab
    tab.close()


@pytest.fixture
def formgrader(graded, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    arguments = [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--IdentityProvider.token=test",
        "--allow-root",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyter_server", *arguments, "--ServerApp.port_retries=0"],
        cwd=graded,
        env=os.environ | {"JUPYTER_RUNTIME_DIR": str(tmp_path)},
    )
    try:
        while server.poll() is None:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.2)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait()


def assert_inert(tab):
    assert tab.evaluate("window.ran") is None
    assert SCRIPT in tab.text_content("body"), "the text is there to be read"
    assert tab.locator("[onerror], [onload]").count() == 0
    assert tab.locator("a[href^=javascript], a[href^=data], a[href$='mine.html']").count() == 0


def test_feedback_and_the_report(graded, tab):
    command(graded, *MC_COURSE, "feedback", NAME)
    command(graded, *MC_COURSE, "report", NAME)
    (page,) = (graded / "feedback").rglob("*.html")
    for path in (graded / f"report-{NAME}.html", page):
        tab.goto(path.as_uri())
        assert_inert(tab)
    assert tab.locator("strong", has_text="no").count()


def test_feedback_shows_maths_and_pictures_with_no_network(graded, page):
    command(graded, *MC_COURSE, "feedback", NAME)
    (path,) = (graded / "feedback").rglob("*.html")
    page.goto(path.as_uri())
    assert page.locator("math", has_text="u<1").count() == 1
    base, power = (it.bounding_box() for it in page.locator("msup").first.locator("> *").all())
    assert power["y"] < base["y"] and power["x"] > base["x"]
    assert page.locator("img[alt=drawing]").evaluate("it => it.naturalWidth") == 30
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_written_answer_is_marked_in_formgrader(graded, formgrader, tab):
    tab.goto(f"{formgrader}/login")
    tab.fill("#password_input", "test")
    tab.click("#login_submit")
    tab.goto(f"{formgrader}/formgrader/gradebook/{NAME}/{NAME}")
    tab.get_by_text("Submission #1").click()
    tab.wait_for_selector("input#written.needs_manual_grade")
    assert_inert(tab)
    assert tab.locator("img[alt=drawing]").evaluate("it => it.naturalWidth") == 30
    for field, value in (("input#written", "1.5"), ("#written-comment", "Give the bound.")):
        with tab.expect_response(lambda it: it.request.method == "PUT"):
            tab.fill(field, value)
            tab.press(field, "Tab")
    with open_gradebook(graded) as gradebook:
        submission = gradebook.find_submission(NAME, "one")
        assert (submission.score, submission.needs_manual_grade) == (1.5, False)
        assert gradebook.find_comment("written", NAME, NAME, "one").comment == "Give the bound."
