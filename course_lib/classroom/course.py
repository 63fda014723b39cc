"""Make an instructor's course folder."""

import logging
import os
import shutil
import sysconfig
import tempfile
from pathlib import Path

from nbgrader.converters import GenerateAssignment
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from course_lib import _paths as paths
from course_lib._errors import CourseError
from course_lib.classroom.config import configure
from course_lib.classroom.deadlines import DEADLINES_FILE, TEMPLATE
from course_lib.classroom.folder import CONFIG_FILE
from course_lib.classroom.roster.people import ROSTER_FILE
from course_lib.classroom.secret import SECRET_FILE, make_secret

_CONFIG = '''\
"""nbgrader's settings. Your own go at the end, where they override the course's."""

from pathlib import Path

from course_lib.classroom import configure

c = get_config()  # noqa: F821
configure(c, Path(__file__).parent)
'''
_RECORDS = [SECRET_FILE, ROSTER_FILE, "gradebook.db", "submitted", "autograded", "feedback"]
_PRIVATE = [*_RECORDS, "superseded", "grades*.csv", "report-*.html", "*.zip", ".grading.lock"]
_ENTRIES = [CONFIG_FILE, DEADLINES_FILE, "solutions", "exercises", *_RECORDS]


def create_course(folder: Path) -> list[str]:
    """Make `folder` ready to grade, and return the assignments. Nothing in it is overwritten."""
    if not paths.SOLUTIONS.is_dir():
        raise CourseError("this copy of the course came in a handout, and has no solutions")
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file, not a folder")
    taken = [name for name in _ENTRIES if (folder / name).exists()]
    if taken:
        raise CourseError(
            f"{folder} already holds a course ({', '.join(taken)}), and was left as it is"
        )
    if set("*?[") & set(str(folder.resolve())):
        raise CourseError(
            f"nbgrader cannot work in a path with *, ? or [ in it: {folder.resolve()}"
        )
    with tempfile.TemporaryDirectory() as scratch:  # a failure leaves no half-made course
        staged = Path(scratch)
        _stage(staged)
        folder.mkdir(parents=True, exist_ok=True)
        for entry in staged.iterdir():
            if not (folder / entry.name).exists():  # the user's own .gitignore stays
                shutil.move(entry, folder / entry.name)
    return paths.assignments_in(folder / "solutions")


def generate_releases(folder: Path, assignment: str = "*", *, record: bool = True) -> None:
    """Write `exercises/` from `solutions/`, and if `record`, fill the gradebook."""
    config = Config()
    configure(config, folder)
    release(config, assignment, record=record)


def release(config: Config, assignment: str, *, record: bool = True) -> None:
    config.CourseDirectory.assignment_id = assignment
    config.GenerateAssignment.force = True
    config.GenerateAssignment.no_database = not record
    config.SaveCells.enabled = record
    converter = GenerateAssignment(CourseDirectory(config=config), config=config)
    converter.log = logging.getLogger(__name__)
    converter.log.setLevel(logging.ERROR)
    converter.start()


def _stage(folder: Path) -> None:
    ignore = shutil.ignore_patterns(".ipynb_checkpoints")
    shutil.copytree(paths.SOLUTIONS, folder / "solutions", ignore=ignore)
    (folder / "submitted").mkdir()
    (folder / CONFIG_FILE).write_text(_CONFIG, encoding="utf-8")
    (folder / DEADLINES_FILE).write_text(TEMPLATE, encoding="utf-8")
    (folder / ".gitignore").write_text("".join(f"/{name}\n" for name in _PRIVATE), encoding="utf-8")
    make_secret(folder)
    # To make a gradebook nbgrader runs `alembic`, and this environment may not be activated.
    os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ.get("PATH", "")
    generate_releases(folder)
