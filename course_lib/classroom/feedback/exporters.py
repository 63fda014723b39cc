"""Feedback as nbconvert exporters, so that stock `nbgrader generate_feedback` writes the same."""

import re
from functools import cached_property
from typing import Any

import nbformat
from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from nbconvert.exporters import Exporter
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode, v4
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from course_lib._errors import CourseError
from course_lib.classroom.feedback.summary import Row, Summary, has_points, row_of, rows_of
from course_lib.classroom.folder import Course
from course_lib.classroom.inputs import Inputs
from course_lib.classroom.preprocessors import inputs_of
from course_lib.classroom.safe_html import render_markdown

IN_HANDOUT = "book"  # where the book is, seen from the handout's own folder
WHERE_TO_SAVE = (
    "The links to the book open once you save this file in the handout's folder, beside README.txt."
)


class _FeedbackExporter(Exporter):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self._course = Course(self.config)
        self._inputs: dict[tuple[str, str], Inputs] = {}

    def from_notebook_node(self, nb: NotebookNode, resources: Any = None, **kw: Any) -> Any:
        names = resources["nbgrader"]
        assignment, student = names["assignment"], names["student"]
        if (key := (assignment, names["notebook"])) not in self._inputs:
            self._inputs[key] = inputs_of(self._course, *key)
        if change := self._inputs[key].change_since(nb, student):
            raise CourseError(f"{student}'s grade is out of date: {change}. Grade it again")
        nb, resources = super().from_notebook_node(nb, resources, **kw)
        with self._course.gradebook() as gradebook:
            graded = gradebook.find_submission_notebook(names["notebook"], assignment, student)
            waiting = {it.name for it in graded.grades if it.needs_manual_grade}
            penalty = graded.late_submission_penalty or 0
            score, full = max(0.0, graded.score - penalty), graded.max_score
        book, rows = self._course.book_url() or IN_HANDOUT, rows_of(nb, assignment, waiting)
        return self.render(nb, Summary(assignment, score, full, penalty, book, rows)), resources

    def render(self, notebook: NotebookNode, summary: Summary) -> str:
        raise NotImplementedError


class PageExporter(_FeedbackExporter):
    """One HTML file, which fetches nothing and runs no script."""

    def _file_extension_default(self) -> str:
        return ".html"

    def render(self, notebook: NotebookNode, summary: Summary) -> str:
        anchors = {row_of(it): i for i, it in reversed(list(enumerate(notebook.cells)))}
        return self._page.render(
            notebook=notebook,
            summary=summary,
            anchors=anchors,
            where_to_save=_where_to_save(summary),
        )

    @cached_property
    def _page(self) -> Template:
        pages = Environment(
            loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined
        )
        lexer, formatter = PythonLexer(), HtmlFormatter(cssclass="code")
        pages.filters |= {
            "markdown": render_markdown,
            "python": lambda source: highlight(source, lexer, formatter),
            "plain": strip_ansi,
            "points": _points,
        }
        extras = {"code_style": formatter.get_style_defs(".code"), "has_points": has_points}
        return pages.get_template("page.html.j2", globals=extras)


class NotebookFeedbackExporter(_FeedbackExporter):
    """The same as a notebook. It has no nbgrader metadata, so Jupyter shows it as any other."""

    def render(self, notebook: NotebookNode, summary: Summary) -> str:
        cells = [v4.new_markdown_cell(_table(summary))]
        for cell in notebook.cells:
            notes = []
            if has_points(cell):
                score = _points(cell.metadata.nbgrader.get("score", 0))
                is_waiting = any(it.is_waiting and it.task == row_of(cell) for it in summary.rows)
                given = f"{score} / {_points(cell.metadata.nbgrader.points)}"
                notes.append(f"**Points:** {'not marked yet' if is_waiting else given}")
            if comment := cell.metadata.get("nbgrader", {}).get("comment"):
                notes.append(f"**Comment:** {comment}")
            cells.append(NotebookNode(cell, metadata=NotebookNode()))
            cells += [v4.new_markdown_cell("\n\n".join(notes))] * bool(notes)
        for i, cell in enumerate(cells):
            cell.id = f"cell-{i}"
        kept = {it: notebook.metadata[it] for it in ("kernelspec",) if it in notebook.metadata}
        return nbformat.writes(v4.new_notebook(cells=cells, metadata=kept))


def _where_to_save(summary: Summary) -> str:
    has_link = any(link for row in summary.rows for link in row.reading.values())
    return WHERE_TO_SAVE * (has_link and summary.book_url == IN_HANDOUT)


def _table(summary: Summary) -> str:
    def line(row: Row) -> str:
        given = (
            "not marked yet"
            if row.is_waiting
            else f"{_points(row.earned)} / {_points(row.possible)}"
        )
        remarks = " ".join(map(_as_text, row.remarks + row.comments))
        links = (
            f"[{_as_text(section)}]({summary.book_url}/{link})" if link else _as_text(section)
            for section, link in row.reading.items()
        )
        return f"| {_as_text(row.title)} | {given} | {remarks} | {', '.join(links)} |"

    lines = [f"# Feedback: {_as_text(summary.assignment)}", ""]
    lines += [f"**Score: {round(summary.score, 2)} / {round(summary.full_marks, 2)}**", ""]
    lines += ["| Task | Points | Likely mistake | Read |", "|:--|--:|:--|:--|"]
    lines += map(line, summary.rows)
    lines += [f"| Late | −{_points(summary.penalty)} | | |"] * bool(summary.penalty)
    return "\n".join([*lines, "", _where_to_save(summary)])


def _as_text(text: str) -> str:
    """Inside a cell of a Markdown table."""
    return re.sub(r"[\\`*_|<>\[\]&~]", lambda it: f"&#{ord(it[0])};", " ".join(text.split()))


def _points(value: float) -> str:
    return f"{round(value, 2):g}"
