"""Bring all that a student wrote for a written question into its answer cell.

nbgrader gives an unchanged answer cell zero, and shows it to nobody. So whatever might be the
answer goes into that cell, which then waits for a mark.
"""

import ast
import html
import io
import re
import tokenize
import warnings
from collections.abc import Mapping
from difflib import SequenceMatcher
from pathlib import PurePosixPath
from unicodedata import east_asian_width
from urllib.parse import quote

from nbformat import NotebookNode

from course_lib.notebooks.cells import grade_id, is_written, squeezed
from course_lib.notebooks.pictures import PICTURE_ENDINGS
from course_lib.notebooks.template import Repaired, Template

_FEWEST_LETTERS = 10  # less than this in a comment is a label, not an answer
_MOST_WORDS = 500  # of what was added to a cell, so that a huge one is no slower to compare
_DOCUMENT_ENDINGS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".pages", ".ipynb")
_TEXT_ENDINGS = (".txt", ".md", ".tex", ".html", ".htm")
_SCAN_ENDINGS = (".heic", ".tif", ".tiff", ".bmp")  # pictures that browsers do not show
_NOT_ANSWERS = ("timestamp.txt", "requirements.txt")


def gather_nearby_cells(result: Repaired, template: Template) -> None:
    cells = result.notebook.cells
    for answer in [it for it in cells if is_written(it)]:
        name, is_blank = str(grade_id(answer)), _is_blank(answer, template)
        nearby = _nearby(answer, cells, template)
        question = _question_of(name, template)
        asked = next((it for it in nearby if question and _resembles(it, question)), None)
        is_below, found = asked is None, 0
        for cell in nearby:
            is_below |= cell is asked or cell is answer
            if grade_id(cell) or squeezed(cell.source) in {"", *template.texts}:
                continue
            text = _students_text(cell, template, is_below=is_below, is_blank=is_blank)
            if text:
                found += 1
                _append(answer, text, cell.get("attachments", {}), template)
                if text == cell.source and cell.cell_type != "code" != answer.cell_type:
                    cells.remove(cell)
        if found:
            result.repairs.append(f"text near the answer cell {name} was added to that answer")
            if asked in cells and cells.index(answer) < cells.index(asked):
                cells.remove(answer)
                cells.insert(cells.index(asked) + 1, answer)
        elif is_blank:
            _gather_distant_cells(answer, result, template)


def _gather_distant_cells(answer: NotebookNode, result: Repaired, template: Template) -> None:
    """With nothing near the question, any text of the student's own may be the answer."""
    texts = [
        text
        for it in result.notebook.cells
        if it.cell_type != "code" and not grade_id(it) and squeezed(it.source) not in template.texts
        if _letters(text := _students_text(it, template, is_below=False, is_blank=True))
    ]
    if texts:
        result.repairs.append(
            f"{grade_id(answer)} is blank, and waits for a look at the other text"
        )
        _append(answer, "*The answer cell is blank. Elsewhere the notebook has:*", {}, template)
        _append(answer, "\n\n".join(texts), {}, template)


def gather_files(result: Repaired, template: Template, unused: Mapping[str, bytes]) -> None:
    """An answer that is left blank may be in a document or a photograph beside the notebook."""
    blank = [it for it in result.notebook.cells if is_written(it) and _is_blank(it, template)]
    names = [
        name
        for name in unused
        if name.lower().endswith(
            _DOCUMENT_ENDINGS + _TEXT_ENDINGS + _SCAN_ENDINGS + PICTURE_ENDINGS
        )
        and not name.lower().endswith(_NOT_ANSWERS)
        and name not in template.files
    ]
    for answer in blank if names else []:
        result.doubts.append(f"{grade_id(answer)} is blank, and may be in: {', '.join(names)}")
        _append(answer, "*The answer cell is blank. These files were handed in too:*", {}, template)
        for name in names:
            is_picture = PurePosixPath(name).suffix.lower() in PICTURE_ENDINGS
            shown = f"\n\n![]({quote(name)})" if is_picture else ""
            _append(answer, _quoted(name + _short_text(name, unused[name])) + shown, {}, template)


def _short_text(name: str, data: bytes) -> str:
    if not name.lower().endswith(_TEXT_ENDINGS) or len(data) > 20 * _MOST_WORDS:
        return ""
    text = html.unescape(re.sub(r"</?[A-Za-z!][^<>]*>", " ", data.decode("utf-8-sig", "replace")))
    return f":\n\n{text.strip()}"


def _is_blank(answer: NotebookNode, template: Template) -> bool:
    return squeezed(answer.source) == template.blank[str(grade_id(answer))]


def _question_of(name: str, template: Template) -> NotebookNode | None:
    """The last text above the answer cell in the release."""
    cells = template.released.cells
    above = cells[: [grade_id(it) for it in cells].index(name)]
    return next((it for it in reversed(above) if it.cell_type == "markdown"), None)


def _nearby(
    answer: NotebookNode, cells: list[NotebookNode], template: Template
) -> list[NotebookNode]:
    """From the end of the previous task to the next task's text, or to the end of the notebook."""
    order = [
        name for name, it in template.cells.items() if it.cell_type == "code" or is_written(it)
    ]
    place, here = order.index(str(grade_id(answer))), cells.index(answer)
    start = max((i + 1 for i in range(here) if grade_id(cells[i]) in order[:place]), default=0)
    later = order[place + 1 :]
    next_question = _question_of(later[0], template) if later else None
    if next_question is _question_of(order[place], template):
        next_question = None
    for end in range(here + 1, len(cells)):
        if grade_id(cells[end]) in later or (
            next_question and _resembles(cells[end], next_question)
        ):
            return cells[start:end]
    return cells[start:]


def _students_text(
    cell: NotebookNode, template: Template, *, is_below: bool, is_blank: bool
) -> str:
    """What the marker must see of a cell that is not as it was released."""
    original = next((it for it in template.released.cells if _resembles(cell, it)), None)
    if original is not None:  # edited, or from an earlier release
        added = _added_words(original.source, cell.source)
        if is_blank and cell.cell_type != "code" and _letters(added) > 1:
            return f"*A question's own cell differs from the release in these words:* {added}"
        return ""
    if cell.cell_type != "code":
        return cell.source
    return _quoted(cell.source) if _holds_prose(cell.source, is_below) else ""


def _resembles(cell: NotebookNode, released: NotebookNode) -> bool:
    """Whether it has most of the released cell's words, in their order."""
    words = released.source.split()
    if cell.cell_type != released.cell_type or grade_id(cell) not in (None, grade_id(released)):
        return False
    if is_written(released):  # an answer may begin with the stub's words
        return False
    start = cell.source.split()[: len(words) + _MOST_WORDS]
    blocks = SequenceMatcher(None, words, start, False).get_matching_blocks()
    return 2 * sum(it.size for it in blocks if it.size > min(2, len(words) - 1)) > len(words) > 0


def _added_words(original: str, edited: str) -> str:
    words = edited.split()[: len(original.split()) + _MOST_WORDS]
    changes = SequenceMatcher(None, original.split(), words, False).get_opcodes()
    runs = [words[start:end] for kind, _, _, start, end in changes if kind != "equal"]
    return " … ".join(" ".join(run) for run in runs if run)


def _holds_prose(source: str, is_below: bool) -> bool:
    """Above the question, code belongs to the previous task, and so do its comments."""
    code = re.sub(r"(?m)^[ \t]*[%!].*$", "", source[: 20 * _MOST_WORDS])
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(code)
        tokens = list(tokenize.generate_tokens(io.StringIO(code).readline))
    except (SyntaxError, ValueError, RecursionError, MemoryError, tokenize.TokenError):
        return _letters(source) >= _FEWEST_LETTERS
    texts = [it.string for it in tokens if it.type == tokenize.COMMENT]
    texts += [
        it.value for it in ast.walk(tree) if isinstance(it, ast.Constant) and type(it.value) is str
    ]
    is_only_text = all(
        isinstance(it, ast.Expr) and isinstance(it.value, ast.Constant) for it in tree.body
    )
    return (is_below or is_only_text) and _letters("".join(texts)) >= _FEWEST_LETTERS


def _letters(text: str) -> int:
    """A Chinese or Japanese character says as much as a word."""
    return sum(3 if east_asian_width(it) == "W" else 1 for it in text if it.isalpha())


def _quoted(text: str) -> str:
    fence = "`" * (3 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence}\n{text}\n{fence}"


def _append(answer: NotebookNode, text: str, attachments: dict, template: Template) -> None:
    if answer.cell_type == "code":
        answer.source += "".join(f"\n# {line}" for line in text.splitlines())
        return
    for name, picture in attachments.items():
        theirs = answer.setdefault("attachments", {})
        unique = f"{len(theirs)}-{name}" if name in theirs else name
        theirs[unique], text = picture, text.replace(f"attachment:{name}", f"attachment:{unique}")
    is_replaced = _is_blank(answer, template)
    answer.source = text if is_replaced else f"{answer.source}\n\n{text}"
