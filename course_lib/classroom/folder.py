"""An existing course folder: its settings, its gradebook and where things are in it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout
from jupyter_core.paths import jupyter_config_path
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Application, Config

from course_lib import _paths as paths
from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib.classroom.receipts import Receipt

CONFIG_FILE = "nbgrader_config.py"
LOCK_FILE = ".grading.lock"
NOTES = "mc_course"  # the key, in a graded notebook's metadata, of what the grader noticed


class Course:
    def __init__(self, config: Config) -> None:
        self.config, self.directory = config, CourseDirectory(config=config)
        self.root = Path(self.directory.root)

    @classmethod
    def open(cls, folder: Path) -> "Course":
        """With the settings that `nbgrader` would have if it were run in `folder`."""
        if not (folder / CONFIG_FILE).is_file():
            raise CourseError(
                f"{folder.resolve()} is not a course folder: it has no {CONFIG_FILE}. "
                "Go to one, or make one with `mc-course init DIR`"
            )
        loader = Application(raise_config_file_errors=True)
        search = [str(folder.resolve()), *jupyter_config_path()]
        try:
            loader.load_config_file(CONFIG_FILE, path=search)
        except Exception as error:
            raise CourseError(f"{CONFIG_FILE} could not be run: {error!r}") from None
        return cls(loader.config)

    def gradebook(self) -> Gradebook:
        url = self.directory.db_url
        if url.startswith("sqlite:///") and not Path(url.removeprefix("sqlite:///")).is_file():
            raise CourseError(f"the gradebook {url} is missing. Restore it from a backup")
        return Gradebook(url, self.directory.course_id)

    @contextmanager
    def locked(self, announce: Callable[[str], None]) -> Iterator[None]:
        """One writer at a time. The system frees the lock when its holder dies."""
        lock = FileLock(self.root / LOCK_FILE)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            announce("Another command is at work in this course. Waiting for it to finish.")
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def assignments(self) -> list[str]:
        return paths.assignments_in(self.root / self.directory.release_directory)

    def known_assignments(self) -> list[str]:
        """Also those that have no release at present."""
        sources = paths.assignments_in(self.root / self.directory.source_directory)
        return sorted({*self.assignments(), *sources})

    def require_assignment(self, name: str) -> None:
        if name in self.assignments():
            return
        if name in self.known_assignments():
            raise CourseError(self.lost_release(name))
        known = ", ".join(self.assignments())
        raise CourseError(f"there is no assignment {name!r}. There are: {known}")

    def lost_release(self, name: str) -> str:
        return (
            f"the release {self.directory.release_directory}/{name}/ is missing. A failed or "
            "interrupted `nbgrader generate_assignment --force` deletes it. The submissions and "
            f"marks are safe. Run `nbgrader generate_assignment {name} --force`, which makes it "
            f"again or says what to mend in {self.directory.source_directory}/{name}/"
        )

    def book_url(self, given: str | None = None) -> str:
        """Where the book is, by an option or else by `c.Book.url`. Empty if neither says."""
        book = given or self.config.get("Book", {}).get("url", "")
        is_url = book.startswith(("http://", "https://", "file://"))
        return book.rstrip("/") if is_url or not book else Path(book).resolve().as_uri()

    def submitters(self, assignment: str) -> list[str]:
        excluded = self.directory.student_id_exclude.split(",")
        top = self.root / self.directory.submitted_directory
        names = sorted(it.name for it in top.iterdir()) if top.is_dir() else []
        return [
            it for it in names if it not in excluded and self.submitted(it, assignment).is_dir()
        ]

    def receipts(self, assignment: str) -> dict[str, Receipt]:
        """By the student whose folder holds the submission."""
        students = self.submitters(assignment)
        return {it: Receipt.read(self.submitted(it, assignment)) for it in students}

    def source(self, assignment: str) -> Path:
        return self._path(self.directory.source_directory, ".", assignment)

    def solution(self, assignment: str) -> Path:
        return self.source(assignment) / f"{assignment}.ipynb"

    def sample_answers(self, assignment: str) -> Path:
        return self.root / "answers" / assignment

    def released(self, assignment: str) -> Path:
        return self._path(self.directory.release_directory, ".", assignment)

    def submitted(self, student: str, assignment: str) -> Path:
        return self._path(self.directory.submitted_directory, student, assignment)

    def graded_path(self, student: str, assignment: str) -> Path:
        folder = self._path(self.directory.autograded_directory, student, assignment)
        return folder / f"{assignment}.ipynb"

    def feedback_path(self, student: str, assignment: str) -> Path:
        folder = self._path(self.directory.feedback_directory, student, assignment)
        return folder / f"{assignment}.html"

    def graded(self, student: str, assignment: str) -> NotebookNode | None:
        try:
            return notebooks.read_notebook(self.graded_path(student, assignment))
        except (OSError, ValueError):
            return None

    def students_own_files(self, assignment: str) -> list[str]:
        """The released files of which a student's copy is used."""
        return self.config.get("Autograde", {}).get("exclude_overwriting", {}).get(assignment, [])

    def _path(self, step: str, student: str, assignment: str) -> Path:
        return Path(self.directory.format_path(step, student, assignment))
