"""The grader's side: run a notebook's cells, and survive whatever they do.

A cell that kills its process, overruns or exhausts memory is marked as failed. The notebook then
starts again in a new process without that cell, so that only what depends on it is lost.
"""

import base64
import json
import math
import re
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from nbformat import NotebookNode, v4

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.notebooks import scores
from course_lib.sandbox.launch import Connection, Launcher
from course_lib.sandbox.limits import (
    OUTPUT_BYTES_PER_CELL,
    OUTPUT_BYTES_PER_NOTEBOOK,
    OUTPUT_TYPES,
    Limits,
)

_SECONDS_TO_START = 180
_OUT_OF_MEMORY = re.compile(r"MemoryError|can't allocate memory")


class WorkerUnavailable(CourseError):
    """No process could be started. That is the computer's fault and not the student's."""


class _Fatal(Exception):
    """A cell left its process unusable."""


@dataclass
class Execution:
    """One notebook's run. It fills in the cells' outputs, and notes what a person should see."""

    launcher: Launcher
    limits: Limits
    seed: int | None  # None gives new problems each time
    files: Mapping[str, bytes]
    deadline: float = math.inf  # by `time.monotonic`. It bounds the starting of workers too
    incidents: list[str] = field(default_factory=list)
    missing_packages: dict[str, list[str]] = field(default_factory=dict)
    tampered: set[str] = field(default_factory=set)

    def run(self, notebook: NotebookNode) -> None:
        cells = [it for it in notebook.cells if it.cell_type == "code" and it.source.strip()]
        self._seconds_left, self._bytes_left = (
            self.limits.seconds_per_notebook,
            OUTPUT_BYTES_PER_NOTEBOOK,
        )
        replay: list[NotebookNode] = []  # the student's cells that have run without harm
        position = 0
        while position < len(cells) and self._time_left() > 0:
            with self.launcher.connect() as connection:
                if not self._began(connection) or not self._replayed(connection, replay):
                    continue
                for cell in cells[position:]:
                    position += 1
                    cell.execution_count = position
                    if not self._survived(connection, cell):
                        break
                    if not notebooks.is_test(cell):
                        replay.append(cell)
        if position < len(cells):
            reason = f"the notebook used up its {self.limits.seconds_per_notebook:g} seconds"
            if self._seconds_left > 0:
                reason = "the grading service's time ran out"
            self.incidents.append(f"{len(cells) - position} cells were not run: {reason}")
            for cell in cells[position:]:
                cell.outputs = [_error("NotRun", reason)]
        self.missing_packages = scores.missing_packages(notebook)
        self.incidents += scores.doubtful_results(notebook)
        self.incidents += [
            f"{', '.join(tasks)} failed after an import of {package}, which is not installed here"
            for package, tasks in self.missing_packages.items()
        ]

    def notes(self) -> list[str]:
        changed = ", ".join(sorted(self.tampered)[:5])
        return self.incidents + [f"the notebook replaced {changed}; that was undone"] * bool(
            changed
        )

    def _time_left(self) -> float:
        return min(self._seconds_left, self.deadline - time.monotonic())

    def _began(self, connection: Connection) -> bool:
        files = {name: base64.b64encode(data).decode() for name, data in self.files.items()}
        job = {"limits": self.limits, "seed": self.seed, "files": files}
        allowed = min(_SECONDS_TO_START, self.deadline - time.monotonic())
        is_ready = _exchange(connection, job, allowed) == b"ready\n"
        if not is_ready and self._time_left() > 0:
            raise WorkerUnavailable(f"a worker did not start:\n{self.launcher.last_words()}")
        return is_ready

    def _replayed(self, connection: Connection, replay: list[NotebookNode]) -> bool:
        for i, cell in enumerate(replay):
            try:
                self._ask(connection, cell)
            except _Fatal:  # it was harmless the first time only
                del replay[i]
                return False
        return True

    def _survived(self, connection: Connection, cell: NotebookNode) -> bool:
        try:
            cell.outputs = self._ask(connection, cell)
        except _Fatal as fatal:
            cell.outputs = [_error("CellStopped", f"This cell {fatal}. The others ran without it.")]
            name = notebooks.grade_id(cell) or f"the student's own code cell {cell.execution_count}"
            self.incidents.append(f"{name} {fatal}")
            return False
        return True

    def _ask(self, connection: Connection, cell: NotebookNode) -> list[NotebookNode]:
        allowed, start = min(self.limits.seconds_per_cell, self._time_left()), time.monotonic()
        is_test = notebooks.is_test(cell)
        line = _exchange(connection, {"source": cell.source, "is_test": is_test}, allowed)
        spent = time.monotonic() - start
        self._seconds_left -= spent
        if spent >= allowed:
            raise _Fatal(f"ran for more than {max(allowed, 0):.3g} seconds")
        try:  # the reply comes from the student's process, so nothing in it is trusted
            reply = json.loads(line)
            outputs = [_output(it, cell.execution_count) for it in reply["outputs"]]
            finished = reply["finished"] is True
            self.tampered |= {_text(name)[:80] for name in reply["tampered"][:10]}
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise _Fatal("ended the Python process") from None
        errors = [it for it in outputs if it.output_type == "error"]
        if not finished and any(_OUT_OF_MEMORY.search(it.ename + it.evalue) for it in errors):
            raise _Fatal(f"needed more than {self.limits.memory_megabytes} MB of memory")
        if finished and is_test:
            outputs = [it for it in outputs if it.output_type != "error"]
        elif not finished:  # nbgrader would take a result that comes before the error as a score
            outputs = [it for it in outputs if it.output_type != "execute_result"]
            outputs += [] if errors else [_error("NotPassed", "the cell did not run as it was set")]
        self._bytes_left -= len(line)
        if self._bytes_left < 0:
            return [it for it in outputs if it.output_type in ("error", "execute_result")][-1:]
        return outputs


def _exchange(connection: Connection, request: dict[str, Any], seconds: float) -> bytes:
    """Send a request and wait for its reply. If none comes in time, kill the process."""
    timer = threading.Timer(seconds, connection.kill)
    timer.daemon = True
    timer.start()
    try:
        connection.requests.write(json.dumps(request).encode() + b"\n")
        connection.requests.flush()
        return connection.replies.readline(2 * OUTPUT_BYTES_PER_CELL)
    except OSError:
        return b""
    finally:
        timer.cancel()


def _output(item: dict[str, Any], count: int | None) -> NotebookNode:
    if item["kind"] == "text":
        return NotebookNode(output_type="stream", name="stdout", text=_text(item["text"]))
    if item["kind"] == "error":
        return _error(_text(item["name"]), _text(item["text"]), _text(item["trace"]))
    data = NotebookNode(
        {kind: _text(it) for kind, it in item["data"].items() if kind in OUTPUT_TYPES}
    )
    for kind in data.keys() & {"image/png", "image/jpeg"}:  # it will stand in an HTML attribute
        data[kind] = base64.b64encode(base64.b64decode(data[kind])).decode()
    output = NotebookNode(output_type="display_data", data=data, metadata=NotebookNode())
    if isinstance(width := (item["image"] or {}).get("width"), int):
        output.metadata["image/png"] = {"width": width}
    if item["kind"] == "result":
        output.update(output_type="execute_result", execution_count=count)
    return output


def _error(name: str, text: str, trace: str = "") -> NotebookNode:
    return v4.new_output("error", ename=name, evalue=text, traceback=[trace or f"{name}: {text}"])


def _text(value: str) -> str:
    return value.encode(errors="replace").decode()  # a lone surrogate cannot be saved
