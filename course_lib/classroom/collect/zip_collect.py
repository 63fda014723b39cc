"""Lets stock `nbgrader zip_collect` read the platforms' names too, with no pattern to write."""

from functools import cached_property
from pathlib import Path
from typing import Any

from nbgrader.plugins import FileNameCollectorPlugin

from course_lib.classroom.collect import names
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.collecting import enrolled
from course_lib.classroom.collect.owners import Owners
from course_lib.classroom.collect.uploads import Sorter
from course_lib.classroom.deadlines import Deadlines, read_deadlines
from course_lib.classroom.folder import Course


class PlatformCollector(FileNameCollectorPlugin):
    """It knows no groups, and none of the instructor's placements."""

    @cached_property
    def _sorter(self) -> Sorter:
        people = enrolled(Course(self.config)).people
        return Sorter(Owners(people), self.parent.coursedir.assignment_id)

    @cached_property
    def _deadlines(self) -> Deadlines:
        course = Course(self.config)
        return read_deadlines(course.root, course.known_assignments())

    def collect(self, submitted_file: str) -> dict[str, Any] | None:
        if self.named_regexp:
            return super().collect(submitted_file)
        if not submitted_file.endswith(".ipynb"):
            return None
        parts = Path(submitted_file).parts[-2:]
        parts = parts if names.platform_of(["/".join(parts)]) else parts[-1:]
        _, (upload,) = self._sorter.sort([Entry(parts, 0, bytes)])
        if upload.owner is None:
            self.log.warning("%a: %a", upload.name, upload.problem)
            return None
        time = self._deadlines.in_utc(upload.files[0][0].receipt.local_time)
        stamp = {"timestamp": f"{time} UTC"} if time else {}
        assignment = self.parent.coursedir.assignment_id
        return {"student_id": upload.owner.members[0], "file_id": assignment, **stamp}
