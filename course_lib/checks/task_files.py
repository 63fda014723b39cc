"""Load an instructor's own tasks from `tasks.py` or `hidden_tasks.py`."""

import linecache
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from course_lib.checks.failure import TaskError
from course_lib.checks.frames import describe_fault
from course_lib.checks.task import Task


def load_tasks(path: Path) -> list[Task]:
    """Run the file afresh, so that an edit counts at once and no state is carried over."""
    module = ModuleType(path.stem)
    module.__file__ = str(path)
    linecache.checkcache(str(path))
    if b"\0" in (source := path.read_bytes()):
        raise TaskError(f"{path.name} is not UTF-8 text. Save it with that encoding")
    try:
        with chdir(path.parent), _importing_beside(path, module):
            exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise TaskError(describe_fault(error, path.name)) from None
    tasks = vars(module).get("TASKS")
    if not isinstance(tasks, list | tuple) or not all(isinstance(task, Task) for task in tasks):
        raise TaskError(f"{path.name} must end with a list of its tasks: TASKS = [Task(...)]")
    for task_id, count in Counter(task.id for task in tasks).items():
        if count > 1:
            raise TaskError(f"{path.name} has {count} tasks called {task_id}")
    for task in tasks:
        if not task.parts:
            raise TaskError(f"{path.name} gives {task.id} no parts, so nothing would judge it")
    return [replace(task, file=path.name) for task in tasks]


@contextmanager
def _importing_beside(path: Path, module: ModuleType) -> Iterator[None]:
    """Let the file import its neighbours, and forget them afterwards."""
    folder, before = str(path.parent), dict(sys.modules)
    sys.path.append(folder)
    sys.modules[module.__name__] = module  # a dataclass looks its module up
    wrote_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        del sys.path[len(sys.path) - 1 - sys.path[::-1].index(folder)]
        for name in sys.modules.keys() - before.keys():
            if Path(getattr(sys.modules[name], "__file__", None) or "/").parent == path.parent:
                del sys.modules[name]
        if module.__name__ in before:
            sys.modules[module.__name__] = before[module.__name__]
