"""Keep students' text from running as script in Formgrader and in feedback pages.

Outputs need nothing here: the grader keeps only plain text and PNG or JPEG pictures.
"""

import html
from typing import Any
from urllib.parse import unquote

import nh3
from jinja2 import pass_context
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode

from course_lib.classroom import mathml
from course_lib.notebooks.pictures import PICTURE_TYPES

_PICTURES = tuple(f"data:{kind};" for kind in PICTURE_TYPES)
_TAGS = nh3.ALLOWED_TAGS | mathml.TAGS
_ATTRIBUTES = {**nh3.ALLOWED_ATTRIBUTES, **dict.fromkeys(mathml.TAGS, mathml.ATTRIBUTES)}


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return mathml.convert(body, is_block=False) or super().inline_math(body)

    def block_math(self, body: str) -> str:
        return mathml.convert(body, is_block=True) or super().block_math(body)

    def latex_environment(self, name: str, body: str) -> str:
        converted = mathml.convert(rf"\begin{{{name}}}{body}\end{{{name}}}", is_block=True)
        return converted or super().latex_environment(name, body)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        if self.attachments.get(unquote(url).removeprefix("attachment:")):
            return super().image(text, unquote(url), title)
        if url.startswith(_PICTURES):
            return super().image(text, url, title)
        return html.escape(f"[The picture {unquote(url)[:80]} cannot be shown.]")


def render_markdown(source: str, attachments: dict | None = None) -> str:
    """HTML in it is shown as written, links lead only to the web, and maths needs no script."""
    renderer = _Renderer(escape=True, attachments=attachments, exclude_anchor_links=True)
    try:
        page = MarkdownWithMath(renderer=renderer).render(source)
    except Exception:  # one cell must not cost the whole page
        return f"<pre>{html.escape(source)}</pre>"
    return nh3.clean(
        page,
        tags=_TAGS,
        attributes=_ATTRIBUTES,
        filter_style_properties=mathml.STYLES,
        url_schemes={"http", "https", "data"},
        attribute_filter=_checked,
    )


@pass_context
def markdown_as_text(context: Any, source: str) -> str:
    """The filter for nbconvert's templates, such as Formgrader's."""
    return render_markdown(source, context.get("cell", {}).get("attachments"))


def _checked(element: str, attribute: str, value: str) -> str | None:
    allowed = {"href": ("http://", "https://"), "src": _PICTURES}.get(attribute, "")
    return value if value.startswith(allowed) else None


class EscapeNames(Preprocessor):
    """Formgrader's page puts these in as they are."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        for key in ("student", "first_name", "last_name", "notebook_path"):
            if resources.get(key):
                resources[key] = html.escape(resources[key])
        return nb, resources
