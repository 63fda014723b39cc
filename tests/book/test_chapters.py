"""What every chapter must have, read from its source."""

import re
import sys

import jupytext
import pytest

from course_lib import _paths as paths
from course_lib.checks import catalog
from course_lib.checks.mistakes import Mistake

pytestmark = pytest.mark.parametrize("name", catalog.assignments())


def cells_of(name, kind):
    chapter = jupytext.read(paths.ROOT / "book" / f"{name}.md")
    return [cell for cell in chapter.cells if cell.cell_type == kind]


def prose_of(name):
    return "\n".join(cell.source for cell in cells_of(name, "markdown"))


def headings_of(name):
    return re.findall(r"^##+ (.+)$", prose_of(name), re.MULTILINE)


def test_it_has_every_ingredient(name):
    prose = prose_of(name)
    assert headings_of(name)[-4:] == ["Summary", "Exercises", "Assignment", "References"]
    for directive in ("prf:proof", "prf:algorithm", "literalinclude"):
        assert f"{{{directive}}}" in prose
    assert prose.count("{exercise}") == prose.count("{solution}") >= 3
    assert f"<../exercises/{name}/{name}.ipynb>" in prose
    assert "```python" not in prose, "code that is shown must run, or be included from the library"


def test_every_figure_has_a_caption_and_alt_text(name):
    figures = [cell for cell in cells_of(name, "code") if "plt.show()" in cell.source]
    assert len(figures) >= 5
    for cell in figures:
        assert cell.metadata.mystnb["figure"]["caption"]
        assert cell.metadata.mystnb["image"]["alt"]


def test_one_line_sets_the_seed(name):
    code = "\n".join(cell.source for cell in cells_of(name, "code"))
    assert len(re.findall(r"^SEED = \d+$", code, re.MULTILINE)) == 1
    assert not re.search(r"(default_rng|manual_seed)\(\d", code)


def test_failures_point_to_sections_that_exist(name):
    tasks = catalog.tasks_of(name)
    sections = {task.section for task in tasks}
    package = f"course_lib.tasks.a{name.replace('-', '_')}"
    for module in [it for key, it in sys.modules.items() if key.startswith(package)]:
        sections |= {it.section for it in vars(module).values() if isinstance(it, Mistake)}
    for section in sections - {None}:
        assert headings_of(name).count(section) == 1, section
        assert re.fullmatch(r"[A-Za-z][A-Za-z0-9 ,:'-]*", section), "its anchor must be predictable"
