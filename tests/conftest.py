import os
import shutil

import pytest
from click.testing import CliRunner
from playwright.sync_api import sync_playwright

from course_lib.classroom.course import create_course
from course_lib.cli import main


@pytest.fixture(scope="session")
def mc_course():
    """Run the command in this process. A traceback fails the test."""

    def run(*arguments):
        return CliRunner().invoke(main, [str(it) for it in arguments], catch_exceptions=False)

    return run


@pytest.fixture(scope="module")
def browser():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or name it in the variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    """A phone-sized page. An error, or a request that leaves the site, fails the test."""
    page, problems = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.route("http*://**", lambda route: (problems.append(route.request.url), route.abort()))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("console", lambda it: it.type == "error" and problems.append(it.text))
    page.on("requestfailed", lambda request: problems.append(request.url))
    yield page
    page.close()
    assert problems == []


@pytest.fixture(scope="session")
def blank_course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blank")
    create_course(folder)
    return folder


@pytest.fixture(scope="session")
def new_course(blank_course, tmp_path_factory):
    """Make copies, which also shows that a course folder can be moved."""
    return lambda: shutil.copytree(blank_course, tmp_path_factory.mktemp("copy") / "my course é")


@pytest.fixture
def course(new_course):
    return new_course()


@pytest.fixture
def run(course, mc_course, monkeypatch):
    """Run `mc-course` in the course folder, in this process, and return what it printed."""
    monkeypatch.chdir(course)

    def run(*arguments, status=0):
        result = mc_course(*arguments)
        assert result.exit_code == status, result.output
        return result.output

    return run
