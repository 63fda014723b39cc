"""Keep what an answer prints and warns of, for the message of a failed check."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

_CHARACTERS_KEPT = 400


class Transcript(io.TextIOBase):
    """The end of what an answer printed, and the first thing it warned of."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.text = self.warning = ""

    def write(self, text: str) -> int:
        self.text = (self.text + text)[-_CHARACTERS_KEPT:]
        return len(text)

    def warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        self.warning = self.warning or str(message)[:_CHARACTERS_KEPT]

    def last_lines(self) -> str:
        lines = [line.rpartition("\r")[2] for line in self.text.strip().split("\n")]
        return "\n".join(lines[-4:])

    @contextmanager
    def recording(self) -> Iterator[None]:
        """Capture both streams, since nbgrader gives zero to a cell that writes to stderr."""
        stream: Any = self
        with (
            redirect_stdout(stream),
            redirect_stderr(stream),
            warnings.catch_warnings(action="default"),
            np.errstate(all="warn", under="ignore"),
        ):
            warnings.showwarning = self.warn
            yield
