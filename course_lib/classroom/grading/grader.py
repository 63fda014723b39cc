"""nbgrader's autograder, with the notebooks run side by side.

Only this thread writes. For each submission the gradebook is written first and the graded notebook
last, in one rename, so a run that is killed leaves nothing that looks finished and is not.
"""

import json
import logging
import shutil
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatch
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.converters import Autograde
from nbgrader.preprocessors import LimitOutput
from nbgrader.utils import parse_utc
from sqlalchemy.exc import OperationalError

from course_lib import _paths as paths
from course_lib._cores import usable_cores
from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib._fingerprint import fingerprint
from course_lib._progress import progress_bar
from course_lib.checks.seeds import grading_seed
from course_lib.classroom.folder import NOTES, Course
from course_lib.classroom.grading.ledger import Ledger
from course_lib.classroom.grading.summary import GRADED, NOT_GRADED, UNCHANGED, Outcome
from course_lib.classroom.preprocessors import (
    RepairSubmission,
    SandboxedExecute,
    resources_for,
    sandbox_for,
    with_notes,
)
from course_lib.classroom.secret import read_secret
from course_lib.sandbox import submission
from course_lib.sandbox.execute import WorkerUnavailable
from course_lib.sandbox.launch import UNPROTECTED, Launcher, no_sandbox_warning


@dataclass
class _Job:
    student: str
    notebook: NotebookNode
    previous: NotebookNode | None
    files: submission.Files
    timestamp: datetime | None


def grade_class(
    course: Course,
    assignment: str,
    announce: Callable[[str], None],
    *,
    only: Sequence[str] = (),
    force: bool = False,
    workers: int | None = None,
    sandbox: bool = True,
) -> list[Outcome]:
    """Grade everyone who has handed the assignment in, or `only` these students."""
    course.require_assignment(assignment)
    students = course.submitters(assignment)
    for student in only or students[:1] or ["STUDENT"]:
        if student not in students:
            raise CourseError(f"there is no submission at submitted/{student}/{assignment}/")
    if not sandbox:
        announce(f"NO SANDBOX, as you asked. {UNPROTECTED}")
    elif warning := no_sandbox_warning():
        raise CourseError(f"{warning} Nothing was run. To go on all the same, add --no-sandbox")
    with course.locked(announce):
        launcher = sandbox_for(assignment, course.root) if sandbox else Launcher(assignment)
        with closing(launcher), course.gradebook() as gradebook:
            grader = ClassGrader(course, assignment, launcher, force)
            chosen = [it for it in students if it in only or not only]
            ledger = Ledger(gradebook, assignment, grader)
            return grader.grade(chosen, ledger, workers or usable_cores())


class ClassGrader(Autograde):
    def __init__(self, course: Course, assignment: str, launcher: Launcher, force: bool) -> None:
        super().__init__(course.directory, config=course.config, force=force)
        self.log = logging.getLogger(__name__)
        self.log.setLevel(logging.ERROR)
        self._course, self._assignment, self._launcher = course, assignment, launcher
        self._secret = read_secret(course.root)
        self._executor, self._limit_output = SandboxedExecute(parent=self), LimitOutput(parent=self)
        self._template = RepairSubmission(parent=self).template(resources_for(course, assignment))
        setting = [self._template.graded.cells, self._executor.limits, fingerprint(paths.PACKAGE)]
        self._setting = json.dumps(setting, sort_keys=True)

    def grade(self, students: list[str], ledger: Ledger, workers: int) -> list[Outcome]:
        outcomes: list[Outcome] = []
        running: dict[Future[None], _Job] = {}
        with (
            ThreadPoolExecutor(workers) as pool,
            closing(self._launcher),  # first to close, so that Ctrl-C need not wait for any cell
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
        course, assignment, limits = self._course, self._assignment, self._executor.limits
        files = submission.read_files(course.submitted(student, assignment), limits)
        beside, timestamp = course.beside_notebook(files, assignment), _timestamp(files)
        setting = f"{self._seed(student)}{self._setting}".encode()
        state = {
            "files": submission.digest(files),
            "setting": submission.digest({**beside, "": setting}),
        }
        previous = course.graded(student, assignment)
        if previous is not None and not self.force:
            is_same = state.items() <= previous.metadata.get(NOTES, {}).items()
            if is_same and ledger.agrees_with(previous, student):
                return ledger.outcome(UNCHANGED, previous, student)
        notebook = with_notes(submission.choose_notebook(files, assignment, self._template, limits))
        notebook.metadata[NOTES] |= state
        return _Job(student, notebook, previous, beside, timestamp)

    def _execute(self, job: _Job) -> None:
        self._executor.run(job.notebook, self._launcher, self._seed(job.student), job.files)

    def _save(self, job: _Job, ledger: Ledger) -> Outcome:
        for i, cell in enumerate(job.notebook.cells):
            self._limit_output.preprocess_cell(cell, {}, i)
        text = nbformat.v4.writes(job.notebook)
        ledger.record(job.notebook, job.student, job.timestamp, job.previous)
        path = self._course.graded_path(job.student, self._assignment)
        with replacing(path) as partial:
            for old in [it for it in path.parent.iterdir() if it != path]:
                _remove(old)
            for name, data in job.files.items():
                if not any(fnmatch(Path(name).name.lower(), it) for it in self.coursedir.ignore):
                    (path.parent / name).parent.mkdir(parents=True, exist_ok=True)
                    (path.parent / name).write_bytes(data)
            partial.write_text(text, encoding="utf-8")
        self.set_permissions(self._assignment, job.student)
        return ledger.outcome(GRADED, job.notebook, job.student)

    def _seed(self, student: str) -> int:
        return grading_seed(self._secret, student, self._assignment)


def _timestamp(files: submission.Files) -> datetime | None:
    text = files.get("timestamp.txt", b"").decode("utf-8-sig", errors="replace").strip()
    try:
        return parse_utc(text) if text else None
    except (ValueError, OverflowError):
        raise submission.Refused(f"timestamp.txt holds no date: {text[:40]!r}") from None


def _remove(path: Path) -> None:
    if path.is_symlink():
        path.unlink()
        return
    for file in [path, *path.rglob("*")]:
        with suppress(OSError):
            file.chmod(0o755)  # Windows does not delete a read-only file
    (shutil.rmtree if path.is_dir() else Path.unlink)(path)
