"""IPython without a kernel: it runs cells as Jupyter would, and collects their outputs."""

import ast
import base64
import io
import subprocess
import sys
import traceback
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from course_lib.checks.figures import QUICK_PNG
from course_lib.sandbox import limits

Output = dict[str, Any]


class TooMuchOutput(BaseException):
    """Stops a cell that prints without end."""


class Outputs(io.TextIOBase):
    """One cell's outputs, cut to size. It serves as both stdout and stderr."""

    encoding = "utf-8"

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.items: list[Output] = []
        self._printed = self._shown = self._bytes = 0

    def write(self, text: str) -> int:
        room = limits.TEXT_KEPT_PER_CELL - self._printed
        self._printed += len(text)
        if text and room >= 0:
            self._add_text(text if len(text) <= room else text[:room] + "\n[the rest is cut]\n")
        if self._printed > limits.TEXT_ALLOWED_PER_CELL:
            self._printed = limits.TEXT_KEPT_PER_CELL + 1
            raise TooMuchOutput("the cell printed millions of characters, and was stopped")
        return len(text)

    def show(self, kind: str, data: dict[str, Any], metadata: dict[str, Any] | None) -> None:
        kept = {name: _as_text(data[name]) for name in limits.OUTPUT_TYPES if name in data}
        if "text/plain" in kept:
            kept["text/plain"] = kept["text/plain"][: limits.TEXT_KEPT_PER_CELL]
        self._shown += 1
        self._bytes += sum(map(len, kept.values()))
        if self._shown <= limits.OUTPUTS_PER_CELL and self._bytes <= limits.OUTPUT_BYTES_PER_CELL:
            self.items.append(
                {"kind": kind, "data": kept, "image": (metadata or {}).get("image/png")}
            )

    def _add_text(self, text: str) -> None:
        if self.items and self.items[-1]["kind"] == "text":
            self.items[-1]["text"] += text
        else:
            self.items.append({"kind": "text", "text": text})


class _Publisher(DisplayPublisher):
    shell: Any

    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        self.shell.outputs.show("display", data, metadata)

    def clear_output(self, wait: bool = False) -> None:
        self.shell.outputs.items.clear()


class _ResultHook(DisplayHook):
    shell: Any

    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        self.shell.outputs.show("result", format_dict, md_dict)

    def finish_displayhook(self) -> None:
        pass


class Shell(InteractiveShell):
    kernel = None  # libraries look for this name to learn that they are in a notebook
    outputs = Outputs()

    @classmethod
    def start(cls) -> "Shell":
        config = Config({"HistoryManager": {"enabled": False}})
        uncropped = {"bbox_inches": None}  # cropping draws twice
        config.InlineBackend.print_figure_kwargs = uncropped | {"pil_kwargs": dict(QUICK_PNG)}
        shell = cls.instance(
            config=config, display_pub_class=_Publisher, displayhook_class=_ResultHook
        )
        shell.enable_matplotlib()
        return shell

    def run(self, source: str) -> bool:
        """Run one of the student's cells, and return whether it finished."""
        sys.stdout = sys.stderr = self.outputs
        return self.run_cell(source, store_history=False).success

    def evaluate(self, source: str) -> tuple[bool, Any]:
        """Run a test's code as plain Python. Return if it finished, and its value or its error."""
        sys.stdout = sys.stderr = self.outputs
        try:
            body = ast.parse(source).body
            last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
            exec(compile(ast.Module(body, []), "<test>", "exec"), self.user_ns)
            if not isinstance(last, ast.Expr):
                return True, None
            return True, eval(compile(ast.Expression(last.value), "<test>", "eval"), self.user_ns)
        except BaseException as error:
            render = getattr(error, "_render_traceback_", None)
            lines = render() if render else traceback.format_exception_only(error)
            self._showtraceback(type(error), error, lines)
            return False, error

    def _showtraceback(self, etype: Any, evalue: Any, stb: list[str]) -> None:
        size = limits.TEXT_KEPT_PER_CELL
        error = {
            "name": etype.__name__,
            "text": str(evalue)[:size],
            "trace": "\n".join(stb)[-size:],
        }
        self.outputs.items.append({"kind": "error", **error})

    def enable_matplotlib(self, gui: str | None = None) -> Any:
        return super().enable_matplotlib("inline")  # whichever the notebook asks for

    def enable_gui(self, gui: str | None = None) -> None:
        pass

    def ask_exit(self) -> None:
        raise SystemExit

    def system(self, cmd: str) -> None:
        command = self.var_expand(cmd, depth=1)
        run = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.outputs.write(run.stdout.decode(errors="replace"))


def _as_text(value: Any) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes) else str(value)
