"""The judges for an assignment of a course folder. This module does not need nbgrader."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from course_lib._text import safe_id
from course_lib.sandbox.jobs import Setup
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.launch import no_sandbox_warning


def course_judges(
    assignment: str, course: Path, source: Path, sandbox: bool, early: Judges | None = None
) -> Judges:
    """The sandbox sees nothing of the course, even through a link that leads out of it.

    Args:
        early: From `early_judges`. They are used if their settings were guessed rightly.
    """
    links = sorted(path for path in course.iterdir() if path.is_symlink())
    private = [course, source, *links] if sandbox else None
    setup = Setup(assignment, source.resolve() if source.is_dir() else None)
    if early and early.has_settings(setup, private):
        return early
    if early:
        early.close()
    return Judges(setup, private)


@contextmanager
def early_judges(assignment: str, course: Path, sandbox: bool) -> Iterator[Judges | None]:
    """Start judges for the default layout, so that they load while the caller imports nbgrader."""
    source = course / "solutions" / safe_id(assignment)
    if source.name != assignment or not source.is_dir() or (sandbox and no_sandbox_warning()):
        yield None
        return
    with closing(course_judges(assignment, course, source, sandbox)) as judges:
        yield judges
