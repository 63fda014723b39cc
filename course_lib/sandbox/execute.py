"""The judge's side: run a notebook's cells, and survive whatever they do.

A cell that kills its process, overruns or exhausts memory is marked as failed. The notebook then
starts again in a new process without that cell, so that only what depends on it is lost.
"""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nbformat import NotebookNode

from course_lib import notebooks
from course_lib._cores import allowed_cores
from course_lib.checks.catalog import TaskSet
from course_lib.checks.seeds import practice_seed
from course_lib.notebooks import scores
from course_lib.sandbox import outputs
from course_lib.sandbox.jobs import Job, Run, WorkerUnavailable
from course_lib.sandbox.judging import CellResult, Judge
from course_lib.sandbox.launch import Connection, Launcher
from course_lib.sandbox.limits import OUTPUT_BYTES_PER_NOTEBOOK
from course_lib.sandbox.steps import names_of_check
from course_lib.sandbox.wire import Channel, Disconnected

_SECONDS_TO_START = 180
_OUT_OF_MEMORY = re.compile(r"MemoryError|can't allocate memory")


class _Fatal(Exception):
    """A cell left its process unusable."""


class Execution:
    """One notebook's run. It fills in the cells' outputs, and notes what a person should see."""

    def __init__(self, launcher: Launcher, tasks: TaskSet, job: Job) -> None:
        self._launcher, self._job, self._limits = launcher, job, job.limits
        self._judge = Judge(tasks, names_of_check(job.notebook), job.seed, job.known_faults)
        self._seconds_left = job.limits.seconds_per_notebook
        self._bytes_left = OUTPUT_BYTES_PER_NOTEBOOK
        self._run = Run(job.notebook)

    def run(self) -> Run:
        notebook, notes = self._job.notebook, self._run.notes
        cells = [
            cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()
        ]
        replay: list[NotebookNode] = []  # the student's cells that have run without harm
        position = 0
        while position < len(cells) and self._time_left() > 0:
            with self._launcher.connect() as connection:
                channel = Channel(connection.replies, connection.requests)
                if not self._began(connection, channel):
                    continue
                if not self._replayed(connection, channel, replay):
                    continue
                for cell in cells[position:]:
                    position += 1
                    cell.execution_count = position
                    if not self._survived(connection, channel, cell):
                        break
                    if not notebooks.is_test(cell):
                        replay.append(cell)
        if position < len(cells):
            reason = f"the notebook used up its {self._limits.seconds_per_notebook:g} seconds"
            if self._seconds_left > 0:
                reason = "the grading service's time ran out"
            notes.append(f"{len(cells) - position} cells were not run: {reason}")
            for cell in cells[position:]:
                cell.outputs = [outputs.error("NotRun", reason)]
        missing = scores.missing_packages(notebook)
        self._run.lacks_package = bool(missing)
        notes += scores.doubtful_results(notebook)
        notes += [
            f"{', '.join(tasks)} failed after an import of {package}, which is not installed here"
            for package, tasks in missing.items()
        ]
        return self._run

    def _time_left(self) -> float:
        return min(self._seconds_left, self._job.deadline - time.monotonic())

    def _began(self, connection: Connection, channel: Channel) -> bool:
        job = self._job
        practice = None if job.seed is None else practice_seed(job.seed)
        end = min(time.monotonic() + _SECONDS_TO_START, job.deadline)
        with _killing_when_over(lambda: end - time.monotonic(), connection):
            try:
                cores = allowed_cores()
                channel.send((tuple(job.limits), practice, dict(job.files), cores))
                return channel.receive() == "ready"
            except Disconnected:
                if self._time_left() > 0:
                    raise WorkerUnavailable("a worker did not start") from None
                return False

    def _replayed(
        self, connection: Connection, channel: Channel, replay: list[NotebookNode]
    ) -> bool:
        for i, cell in enumerate(replay):
            try:
                self._ask(connection, channel, cell)
            except _Fatal:  # it was harmless the first time only
                del replay[i]
                return False
        return True

    def _survived(self, connection: Connection, channel: Channel, cell: NotebookNode) -> bool:
        try:
            result = self._ask(connection, channel, cell)
        except _Fatal as fatal:
            stopped = outputs.error("CellStopped", f"This cell {fatal}. The others ran without it.")
            result = CellResult([stopped], note=str(fatal), needs_restart=True)
        cell.outputs = result.outputs
        self._bytes_left -= sum(map(outputs.size, cell.outputs))
        if self._bytes_left < 0:
            scored = ("error", "execute_result")
            cell.outputs = [output for output in cell.outputs if output.output_type in scored][-1:]
        name = notebooks.grade_id(cell) or f"the student's own code cell {cell.execution_count}"
        if notebooks.is_test(cell):
            diagnosis = result.diagnosis if result.has_failed else None
            fields = diagnosis and {k: outputs.text(v) for k, v in diagnosis._asdict().items()}
            scores.record_verdict(cell, fields, is_held=bool(result.fault))
        if result.fault:
            self._run.faults[name] = outputs.text(result.fault)
        if result.note:
            self._run.notes.append(outputs.text(f"{name} {result.note}"))
        return not result.needs_restart

    def _ask(self, connection: Connection, channel: Channel, cell: NotebookNode) -> CellResult:
        allowed, start = min(self._limits.seconds_per_cell, self._time_left()), time.monotonic()
        result, problem = CellResult(), ""

        def seconds_left() -> float:
            end = min(start + allowed + self._judge.extra_seconds(), self._job.deadline)
            return end - time.monotonic()

        with _killing_when_over(seconds_left, connection):
            try:
                result = self._judge.run(channel, cell)
            except Disconnected as reason:
                problem = str(reason)
        spent, is_over = time.monotonic() - start, seconds_left() <= 0
        if result.fault:  # the time that a faulty task takes is not the student's
            result.needs_restart |= is_over
            return result
        self._seconds_left -= max(spent - self._judge.extra_seconds(), 0)
        self._run.seconds[notebooks.grade_id(cell)] = spent
        if is_over:
            raise _Fatal(f"ran for more than {max(allowed, 0):.3g} seconds")
        if problem:
            raise _Fatal(problem)
        errors = [output for output in result.outputs if output.output_type == "error"]
        if any(_OUT_OF_MEMORY.search(error.ename + error.evalue) for error in errors):
            raise _Fatal(f"needed more than {self._limits.memory_megabytes} MB of memory")
        return result


@contextmanager
def _killing_when_over(seconds_left: Callable[[], float], connection: Connection) -> Iterator[None]:
    finished = threading.Event()

    def watch() -> None:
        while (seconds := seconds_left()) > 0:
            if finished.wait(seconds):
                return
        connection.kill()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
