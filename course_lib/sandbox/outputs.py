"""Build a graded notebook's outputs. What comes from the student's process is only ever text."""

import base64
from typing import Any

from nbformat import NotebookNode, v4

from course_lib.sandbox.limits import OUTPUT_TYPES


def from_student(item: dict[str, Any], count: int | None) -> NotebookNode:
    if item["kind"] == "text":
        return printed(item["text"])
    if item["kind"] == "error":
        return error(item["name"], item["text"], item["trace"])
    data = NotebookNode(
        {kind: text(value) for kind, value in item["data"].items() if kind in OUTPUT_TYPES}
    )
    for kind in data.keys() & {"image/png", "image/jpeg"}:  # it will stand in an HTML attribute
        data[kind] = base64.b64encode(base64.b64decode(data[kind])).decode()
    output = NotebookNode(output_type="display_data", data=data, metadata=NotebookNode())
    if isinstance(width := (item["image"] or {}).get("width"), int):
        output.metadata["image/png"] = {"width": width}
    if item["kind"] == "result":
        output.update(output_type="execute_result", execution_count=count)
    return output


def printed(lines: str) -> NotebookNode:
    return NotebookNode(output_type="stream", name="stdout", text=text(lines))


def picture(png: bytes, width: int, description: str) -> NotebookNode:
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": text(description)}
    return v4.new_output("display_data", data, metadata={"image/png": {"width": width}})


def error(name: str, message: str, trace: str = "") -> NotebookNode:
    name, message, trace = text(name), text(message), text(trace)
    return NotebookNode(
        output_type="error", ename=name, evalue=message, traceback=[trace or f"{name}: {message}"]
    )


def text(value: str) -> str:
    return value.encode(errors="replace").decode()  # a lone surrogate cannot be saved


def size(output: NotebookNode) -> int:
    texts = [*output.get("data", {}).values(), *output.get("traceback", []), output.get("text", "")]
    return 100 + sum(map(len, texts))  # an empty one takes room too
