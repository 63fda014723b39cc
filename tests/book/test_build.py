"""The book's own configuration, tried on a one-page book and a copy of the library."""

import shutil

import pytest

from course_lib import _paths as paths
from course_lib._errors import CourseError
from course_lib.book.build import run_jupyter_book

PAGE = """\
---
jupytext:
  text_representation: {{extension: .md, format_name: myst}}
kernelspec: {{display_name: Python 3, language: python, name: python3}}
---
# A page
{prose}
```{{code-cell}}
{code}
```
"""


@pytest.fixture
def build(tmp_path, monkeypatch):
    shutil.copy(paths.ROOT / "_config.yml", tmp_path)
    shutil.copytree(paths.PACKAGE, tmp_path / "course_lib")
    shutil.copytree(paths.ROOT / "book" / "_static", tmp_path / "book" / "_static")
    (tmp_path / "book" / "references.bib").touch()
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)

    def run(code=None, prose=""):
        if code is not None:
            (tmp_path / "book" / "index.md").write_text(PAGE.format(code=code, prose=prose))
        run_jupyter_book(tmp_path)
        return (tmp_path / "_build" / "html" / "book" / "index.html").read_text("utf-8")

    return run


@pytest.mark.slow
def test_chapters_run_again_when_the_library_changes_and_only_then(build, tmp_path):
    module, log = tmp_path / "course_lib" / "targets" / "value.py", tmp_path / "runs"
    module.write_text("VALUE = '1,234'")
    code = f"""from course_lib.targets.value import VALUE
from course_lib.plots import quote
open({str(log)!r}, "a").write("x")
quote(value=VALUE)"""
    assert ">1,234<" in build(code, "{glue:text}`value`")
    assert "New prose" in build(code, "New prose {glue:text}`value`")
    assert log.read_text() == "x"
    module.write_text("VALUE = 'changed'")
    assert ">changed<" in build()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "prose"),
    [("1 / 0", ""), ("import numpy; numpy.log(0)", ""), ("1", "{ref}`nowhere`")],
    ids=["error", "python warning", "broken reference"],
)
def test_an_error_or_a_warning_fails_the_build(build, code, prose):
    with pytest.raises(CourseError):
        build(code, prose)


def test_the_book_is_not_written_over_other_files(mc_course, tmp_path):
    (tmp_path / "index.html").write_text("my own site")
    result = mc_course("book", "--out", tmp_path)
    assert result.exit_code == 1 and "not this book" in result.output
