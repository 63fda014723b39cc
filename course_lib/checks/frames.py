"""Tell whose code a stack frame runs: the student's, the task's or a library's."""

import linecache
import os
import sys
import traceback
from types import FrameType

from course_lib.checks.task import TASK_FILES, Task

_LIBRARIES = {"course_lib", "numpy", "scipy", "torch", "tqdm", "matplotlib", "IPython", "ipykernel"}
_LIBRARIES |= sys.stdlib_module_names - {"__main__"}
_FROM_BAD_ARGUMENTS = (TypeError, ValueError, IndexError, AttributeError, AssertionError)
_FROM_LARGE_ARGUMENTS = (OverflowError, MemoryError)


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def in_task_file(frame: FrameType) -> bool:
    return os.path.basename(frame.f_code.co_filename) in TASK_FILES


def is_students(frame: FrameType, task: Task) -> bool:
    is_library = module_of(frame).partition(".")[0] in _LIBRARIES
    return not is_library and not (task.file and in_task_file(frame))


def students_line(error: BaseException, task: Task) -> str:
    """Quote the last line of the student's own code that an error passed through."""
    steps = [step for step in traceback.walk_tb(error.__traceback__) if is_students(step[0], task)]
    return f"\nat {_quoted(*steps[-1])}" if steps else ""


def task_file_line(error: BaseException) -> str:
    """Quote the last line of an instructor's task file that an error passed through."""
    steps = [step for step in traceback.walk_tb(error.__traceback__) if in_task_file(step[0])]
    if not steps:
        return ""
    return f"{os.path.basename(steps[-1][0].f_code.co_filename)}, {_quoted(*steps[-1])}"


def is_fault_of_callback(error: BaseException, task: Task) -> bool:
    """Whether an instructor's callback raised an error that a bad argument does not explain."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    written = [frame for frame in frames if in_task_file(frame) or is_students(frame, task)]
    if not task.file or not written or not in_task_file(written[-1]):
        return False
    if isinstance(error, AttributeError) and isinstance(error.obj, type(sys)):  # a misspelt name
        return True
    from_torch = isinstance(error, RuntimeError) and "torch" in written[-1].f_globals
    return not from_torch and not isinstance(error, _FROM_BAD_ARGUMENTS + _FROM_LARGE_ARGUMENTS)


def describe_fault(error: BaseException, task_file: str) -> str:
    """An error in a task, with the line of the instructor's file that caused it."""
    what = f"{type(error).__name__}: {str(error)[:500]}"
    if line := task_file_line(error):
        return f"{line}\n{what}"
    if isinstance(error, SyntaxError) and error.filename:
        where = f"{os.path.basename(error.filename)}, line {error.lineno}"
        return f"{where}:\n    {(error.text or '').strip()}\n{type(error).__name__}: {error.msg}"
    return f"{task_file}: {what}" if task_file else what


def _quoted(frame: FrameType, number: int) -> str:
    source = linecache.getline(frame.f_code.co_filename, number, frame.f_globals).strip()
    return f"line {number}, in {frame.f_code.co_name}:\n    {source}"
