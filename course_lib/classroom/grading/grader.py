"""nbgrader's autograder, with the notebooks run side by side.

Only this thread writes. For each submission the gradebook is written first and the graded notebook
last, in one rename, so a run that is killed leaves nothing that looks finished and is not.
"""

import atexit
import gc
import logging
import shutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.converters import Autograde
from nbgrader.preprocessors import LimitOutput
from sqlalchemy.exc import OperationalError

from course_lib._cores import usable_cores
from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib._progress import progress_bar
from course_lib.classroom.authoring.review import failures_of_solution, require_sound_tests
from course_lib.classroom.folder import NOTES, Course
from course_lib.classroom.grading.ledger import Ledger
from course_lib.classroom.grading.summary import GRADED, NOT_GRADED, UNCHANGED, Outcome
from course_lib.classroom.preprocessors import (
    inputs_of,
    judges_for,
    run_notebook,
    with_notes,
)
from course_lib.classroom.receipts import holders_of
from course_lib.classroom.secret import read_secret
from course_lib.sandbox import submission
from course_lib.sandbox.jobs import WorkerUnavailable
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.launch import UNPROTECTED, no_sandbox_warning


@dataclass
class _Job:
    student: str
    notebook: NotebookNode
    previous: NotebookNode | None
    files: submission.Files
    known_faults: dict[str, str]


def grade_class(
    course: Course,
    assignment: str,
    announce: Callable[[str], None],
    *,
    only: Sequence[str] = (),
    force: bool = False,
    workers: int | None = None,
    sandbox: bool = True,
    early: Judges | None = None,
) -> list[Outcome]:
    """Grade everyone who has handed the assignment in, or `only` these students."""
    course.require_assignment(assignment)
    students = course.submitters(assignment)
    if not set(only) <= set(students):  # a group's submission is in one member's name
        holders = holders_of(course.receipts(assignment))
        only = [holders.get(it, it) for it in only]
    for student in only or students[:1] or ["STUDENT"]:
        if student not in students:
            raise CourseError(f"there is no submission at submitted/{student}/{assignment}/")
    if not sandbox:
        announce(f"NO SANDBOX, as you asked. {UNPROTECTED}")
    elif warning := no_sandbox_warning():
        raise CourseError(f"{warning} Nothing was run. To go on all the same, add --no-sandbox")
    atexit.register(gc.freeze)  # or Python takes a second to exit
    with course.locked(announce):
        judges = judges_for(course, assignment, sandbox=sandbox, early=early)
        with closing(judges), course.gradebook() as gradebook:
            grader = ClassGrader(course, assignment, judges, force)
            require_sound_tests(course, assignment, grader.inputs.template, announce)
            chosen = [it for it in students if it in only or not only]
            ledger = Ledger(gradebook, assignment, grader)
            return grader.grade(chosen, ledger, workers or usable_cores())


class ClassGrader(Autograde):
    def __init__(self, course: Course, assignment: str, judges: Judges, force: bool) -> None:
        super().__init__(course.directory, config=course.config, force=force)
        self.log = logging.getLogger(__name__)
        self.log.setLevel(logging.ERROR)
        self._course, self._assignment, self._judges = course, assignment, judges
        read_secret(course.root)  # its loss is no fault of any one submission
        self.inputs, self._limit_output = inputs_of(course, assignment), LimitOutput(parent=self)

    def grade(self, students: list[str], ledger: Ledger, workers: int) -> list[Outcome]:
        outcomes: list[Outcome] = []
        running: dict[Future[None], _Job] = {}
        with (
            ThreadPoolExecutor(workers) as pool,
            closing(self._judges),  # first to close, so that Ctrl-C need not wait for any cell
            progress_bar(len(students), "grading") as bar,
        ):
            for student in students:
                with self._isolating(student, outcomes, ledger):
                    prepared = self._prepare(student, ledger)
                    if isinstance(prepared, Outcome):
                        outcomes.append(prepared)
                    else:
                        running[pool.submit(self._execute, prepared)] = prepared
                while len(running) > workers or (running and student == students[-1]):
                    for future in wait(running, return_when=FIRST_COMPLETED).done:
                        job = running.pop(future)
                        with self._isolating(job.student, outcomes, ledger):
                            future.result()
                            outcomes.append(self._save(job, ledger))
                    bar.update(len(outcomes) - bar.n)
        return sorted(outcomes, key=lambda it: it.student)

    @contextmanager
    def _isolating(self, student: str, outcomes: list[Outcome], ledger: Ledger) -> Iterator[None]:
        """Whatever goes wrong with one submission, the rest are still graded."""
        try:
            yield
        except WorkerUnavailable:
            raise
        except OperationalError as error:
            raise CourseError(f"the gradebook cannot be written ({error.orig})") from None
        except Exception as error:
            doubts = [str(error) if isinstance(error, CourseError) else f"it caused {error!r}"]
            if self._course.graded_path(student, self._assignment).exists():
                doubts.append("the gradebook still holds the scores of an earlier attempt")
            outcomes.append(Outcome(student, NOT_GRADED, doubts=doubts))
        finally:
            ledger.forget()

    def _prepare(self, student: str, ledger: Ledger) -> _Job | Outcome:
        inputs, assignment = self.inputs, self._assignment
        files, previous = inputs.files(student), self._course.graded(student, assignment)
        ledger.require_readable_time(student)
        if previous is not None and not self.force and inputs.is_by_this_library(previous):
            change = inputs.change_since(previous, student, files)
            had_fault = previous.metadata[NOTES]["faults"]  # its cure may lie in the solution
            if not change and not had_fault and ledger.agrees_with(previous, student):
                return ledger.outcome(UNCHANGED, previous, student)
        repaired = submission.choose_notebook(files, assignment, inputs.template, inputs.limits)
        return _Job(student, with_notes(repaired), previous, files, self._known_faults)

    @cached_property
    def _known_faults(self) -> dict[str, str]:
        solution = self._course.solution(self._assignment)
        return failures_of_solution(self._judges, solution, self.inputs.limits)

    def _execute(self, job: _Job) -> None:
        run_notebook(
            job.notebook, self._judges, self.inputs, job.student, job.files, job.known_faults
        )

    def _save(self, job: _Job, ledger: Ledger) -> Outcome:
        for i, cell in enumerate(job.notebook.cells):
            self._limit_output.preprocess_cell(cell, {}, i)
        ledger.record(job.notebook, job.student, job.previous)
        path = self._course.graded_path(job.student, self._assignment)
        with replacing(path) as partial:
            for old in [it for it in path.parent.iterdir() if it != path]:
                _remove(old)
            for name, data in self.inputs.beside_notebook(job.files).items():
                if not any(fnmatch(Path(name).name.lower(), it) for it in self.coursedir.ignore):
                    (path.parent / name).parent.mkdir(parents=True, exist_ok=True)
                    (path.parent / name).write_bytes(data)
            partial.write_text(nbformat.v4.writes(job.notebook), encoding="utf-8")
        self.set_permissions(self._assignment, job.student)
        return ledger.outcome(GRADED, job.notebook, job.student)


def _remove(path: Path) -> None:
    if path.is_symlink():
        path.unlink()
        return
    for file in [path, *path.rglob("*")]:
        with suppress(OSError):
            file.chmod(0o755)  # Windows does not delete a read-only file
    (shutil.rmtree if path.is_dir() else Path.unlink)(path)
