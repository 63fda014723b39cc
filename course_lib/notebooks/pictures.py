"""Put the picture files that Markdown cells refer to into those cells, as attachments.

A feedback page travels alone, so a picture that stays a file beside the notebook would be lost.
"""

import base64
import posixpath
import re
from collections.abc import Mapping
from functools import partial
from urllib.parse import unquote

from nbformat import NotebookNode

from course_lib._text import safe_file_name
from course_lib.notebooks.cells import squeezed
from course_lib.notebooks.template import Repaired, Template

PICTURE_ENDINGS = (".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg")

# A browser runs no script in an SVG file that it shows as an image.
_SIGNATURES = {
    "image/png": rb"\x89PNG",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8",
    "image/webp": rb"RIFF....WEBP",
    "image/svg+xml": rb".{0,1000}?<svg\b",
}
PICTURE_TYPES = tuple(_SIGNATURES)
_BYTES_PER_NOTEBOOK = 30 * 2**20
_REFERENCE = re.compile(
    r"(?P<code>`[^`\n]*`)"
    r"|!\[(?P<alt>[^\]\n]{0,300})\]\((?P<target>(?:[^()\n]|\([^()\n]{0,50}\)){1,300})\)"
    r"|<img\b[^<>]{0,300}?\bsrc\s*=\s*(?P<source>\"[^\"<>]*\"|'[^'<>]*'|[^\s<>]+)[^<>]{0,300}>",
    re.IGNORECASE,
)
_DEFINITION = re.compile(r"^ {0,3}\[([^\]\n]{1,100})\]: *(\S+)", re.MULTILINE)


class Pictures:
    """The files that one notebook may show. `folder` is where it lies among them."""

    def __init__(self, files: Mapping[str, bytes], folder: str) -> None:
        self._files, self._folder, self._bytes_left = files, folder, _BYTES_PER_NOTEBOOK
        self.used: set[str] = set()

    def attach(self, result: Repaired, template: Template) -> None:
        for cell in result.notebook.cells:
            if cell.cell_type == "markdown":
                lost: list[str] = []
                is_students = squeezed(cell.source) not in template.texts
                source = _with_inline_references(cell.source)
                cell.source = _REFERENCE.sub(partial(self._attached, cell, lost), source)
                notes = [f"the picture {it[:80]} cannot be shown" for it in lost if is_students]
                result.doubts += [it for it in dict.fromkeys(notes) if it not in result.doubts]

    def _attached(self, cell: NotebookNode, lost: list[str], match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        target = re.sub(r"\s+[\"'].*$", "", match["target"] or match["source"]).strip("<>\"' ")
        if target.startswith(("attachment:", "data:")):
            return match[0] if match["target"] else f"![]({target})"
        name = self._find(unquote(target).replace("\\", "/"))
        data = self._files[name] if name else b""
        kind = next((it for it, start in _SIGNATURES.items() if re.match(start, data, re.S)), None)
        if name is None or kind is None or len(data) > self._bytes_left:
            lost.append(target)
            return match[0]
        self._bytes_left -= len(data)
        self.used.add(name)
        attachments = cell.setdefault("attachments", {})
        key = f"file-{len(attachments)}"
        attachments[key] = {kind: base64.b64encode(data).decode()}
        return f"![{match['alt'] or 'A picture'}](attachment:{key})"

    def _find(self, target: str) -> str | None:
        """By its path, or else by its name alone, since platforms flatten folders."""
        path = posixpath.normpath(posixpath.join(self._folder, target))
        if path in self._files:
            return path
        wanted = safe_file_name(posixpath.basename(path)).casefold()
        names = {it: posixpath.basename(it).casefold() for it in self._files}
        found = [it for it, name in names.items() if name == wanted]
        # Canvas adds a number to the name of a file that is handed in again.
        found = found or [
            it for it, name in names.items() if re.sub(r"-\d+\.", ".", name) == wanted
        ]
        return found[0] if len(found) == 1 else None


def _with_inline_references(source: str) -> str:
    """Write `![text][label]` as `![text](target)`."""
    for label, target in _DEFINITION.findall(source)[:100]:
        source = re.sub(
            rf"(!\[[^\]\n]{{0,300}}\])\[{re.escape(label)}\]",
            rf"\1({target.replace(chr(92), '/')})",
            source,
        )
    return source
