"""Sort a download by student, and put each one's latest attempt under `submitted/`."""

import itertools
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from nbgrader.plugins import FileNameCollectorPlugin

from course_lib._errors import CourseError
from course_lib._text import printable
from course_lib.classroom.collect import archives, names
from course_lib.classroom.collect.archives import Entry
from course_lib.classroom.collect.matching import owner_of
from course_lib.classroom.deadlines import Deadlines, read_deadlines
from course_lib.classroom.folder import Course, Receipt
from course_lib.classroom.preprocessors import SandboxedExecute
from course_lib.classroom.roster.merging import class_list
from course_lib.classroom.roster.people import Person
from course_lib.sandbox.submission import Refused, is_notebook_name

SUPERSEDED = "superseded"

Upload = tuple[names.Label, Entry]


@dataclass
class Collection:
    platform: str
    placed: dict[str, str] = field(default_factory=dict)  # student: what became of their attempt
    unplaced: dict[str, str] = field(default_factory=dict)  # file: why
    late: list[str] = field(default_factory=list)
    undated: list[str] = field(default_factory=list)
    without_notebook: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    def summary(self) -> str:
        sections = {
            "Late:": self.late,
            "No time is known, so these count as on time:": self.undated,
            "Handed in without a notebook:": self.without_notebook,
            "NOT PLACED:": [f"{name}: {why}" for name, why in self.unplaced.items()],
            "Missing:": self.missing,
        }
        lines = []
        for title, rows in sections.items():
            lines += [title, *(printable(f"  {row}") for row in rows), ""] if rows else []
        source = "files" if self.platform == "plain" else f"{self.platform.title()} download"
        counts = ", ".join(f"{n} {what}" for what, n in Counter(self.placed.values()).items())
        return "\n".join([*lines, f"From the {source}: {counts or 'nothing was collected'}."])


def collect(course: Course, assignment: str, download: Path) -> Collection:
    course.require_assignment(assignment)
    deadlines = read_deadlines(course.root, course.assignments())
    limits = SandboxedExecute(config=course.config).limits
    people = _people(course)
    with archives.open_download(download) as entries:
        if not entries:
            raise CourseError(f"{download.name} holds no files")
        result, uploads = _sorted_by_student(entries, people, assignment)
        for student, theirs in uploads.items():
            try:
                receipt, latest = _latest_attempt(theirs)
                files = archives.unpack(latest, limits)
                result.placed[student] = _place(
                    course, student, assignment, files, receipt, deadlines
                )
            except (Refused, OSError) as problem:
                result.unplaced[theirs[-1][1].name] = str(problem)
                continue
            _note_lateness(result, people[student], assignment, receipt, deadlines)
            if not any(map(is_notebook_name, files)):
                result.without_notebook.append(str(people[student]))
    handed_in = {*course.submitters(assignment), *uploads}
    result.missing = [str(person) for key, person in sorted(people.items()) if key not in handed_in]
    return result


class PlatformCollector(FileNameCollectorPlugin):
    """Lets stock `nbgrader zip_collect` read the platforms' names too, with no pattern to write."""

    def collect(self, submitted_file: str) -> dict[str, Any] | None:
        if self.named_regexp:
            return super().collect(submitted_file)
        if not hasattr(self, "_people"):
            course = Course(self.config)
            self._people = _people(course)
            self._deadlines = read_deadlines(course.root, course.assignments())
        assignment, parts = self.parent.coursedir.assignment_id, Path(submitted_file).parts
        name = "/".join(parts[-2:]) if "_assignsubmission_" in parts[-2] else parts[-1]
        label = names.READERS[names.platform_of([name])](name)
        if label is None or not label.file.endswith(".ipynb"):
            return None
        try:
            student = owner_of(label, self._people.values(), assignment).id
        except Refused as problem:
            self.log.warning("%a: %a", name, str(problem))
            return None
        time = self._deadlines.in_utc(label.receipt.local_time)
        stamp = {"timestamp": f"{time} UTC"} if time else {}
        return {"student_id": student, "file_id": assignment, **stamp}


def _people(course: Course) -> dict[str, Person]:
    with course.gradebook() as gradebook:
        people = class_list(course, gradebook).people
    if not people:
        raise CourseError("the course has no students yet. First run: mc-course roster FILE")
    return people


def _sorted_by_student(
    entries: list[Entry], people: dict[str, Person], assignment: str
) -> tuple[Collection, dict[str, list[Upload]]]:
    """Try again inside a folder that holds everything, unless it is one student's own."""
    strays = [it for it in entries if ".." in it.parts or (it.fault and len(it.parts) == 1)]
    entries = [it for it in entries if it not in strays]
    result = Collection(names.platform_of([it.name for it in entries]))
    labels = [(names.READERS[result.platform](it.name), it) for it in entries]
    _share_title([label for label, _ in labels if label], people)
    uploads: dict[str, list[Upload]] = defaultdict(list)
    for label, entry in labels:
        try:
            if names.is_anonymous(entry.name):
                raise Refused("anonymous grading hides whose it is. Download it without")
            if label is None:
                raise Refused(f"it is not named as {result.platform.title()} names files")
            uploads[owner_of(label, people.values(), assignment).id].append((label, entry))
        except Refused as problem:
            if label is None or label.file:
                result.unplaced[entry.name] = str(problem)
    if not uploads and (inner := archives.inside_only_folder(entries)):
        deeper, found = _sorted_by_student(inner, people, assignment)
        if found or deeper.platform != "plain":
            result, uploads = deeper, found
    result.unplaced |= {it.name: f"it {it.fault}" for it in strays}
    return result, uploads


def _share_title(labels: list[names.Label], people: dict[str, Person]) -> None:
    """On Blackboard, what all the names start with settles where a username begins."""
    if labels and labels[0].receipt.platform == "blackboard":
        columns = zip(*(label.owner.split("_")[:-1] for label in labels), strict=False)
        title = "_".join(it[0] for it in itertools.takewhile(lambda it: len(set(it)) == 1, columns))
        logins = {(it.login or it.id).casefold() for it in people.values()}
        owners = {label.owner[len(title) + 1 :].casefold() for label in labels}
        if len(owners) > 1 and owners & logins:
            for label in labels:
                label.receipt.title = title


def _latest_attempt(uploads: list[Upload]) -> tuple[Receipt, list[Entry]]:
    uploads = sorted(uploads, key=lambda it: it[0].receipt.attempt)
    receipt = uploads[-1][0].receipt
    if len({label.receipt.platform_id for label, _ in uploads}) > 1:
        raise Refused("two people on the platform have this name. Import the platform's own roster")
    if receipt.platform == "blackboard":
        uploads = [it for it in uploads if it[0].receipt.attempt == receipt.attempt]
    # On Canvas each file has a number of its own, and a later one replaces its namesake.
    latest = {label.file: entry for label, entry in uploads if label.file}
    return receipt, [replace(it, parts=tuple(name.split("/"))) for name, it in latest.items()]


def _place(
    course: Course,
    student: str,
    assignment: str,
    files: dict[str, bytes],
    receipt: Receipt,
    deadlines: Deadlines,
) -> str:
    folder = course.submitted(student, assignment)
    before = Receipt.read(folder)
    if before.platform == receipt.platform and before.attempt > receipt.attempt:
        return "older than what is here"
    with tempfile.TemporaryDirectory(dir=course.root, prefix=".collecting-") as scratch:
        staged = Path(scratch, "attempt")
        staged.mkdir()
        for name, data in files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            (staged / name).write_bytes(data)
        if time := deadlines.in_utc(receipt.local_time):
            (staged / "timestamp.txt").write_text(f"{time} UTC", encoding="utf-8")
        receipt.write(staged)
        outcome = "new"
        if folder.exists():
            old, new = _contents(folder), _contents(staged)
            if "timestamp.txt" not in new and before == receipt:
                old.pop("timestamp.txt", None)  # the instructor's own
            if old == new:
                return "unchanged"
            kept = course.root / SUPERSEDED / student / assignment
            kept.mkdir(parents=True, exist_ok=True)
            folder.rename(
                next(kept / str(n) for n in itertools.count(1) if not (kept / str(n)).exists())
            )
            outcome = f"replaced (the earlier files are in {SUPERSEDED}/)"
        folder.parent.mkdir(parents=True, exist_ok=True)
        staged.rename(folder)
    return outcome


def _contents(folder: Path) -> dict[str, bytes]:
    files = (it for it in folder.rglob("*") if it.is_file())
    return {it.relative_to(folder).as_posix(): it.read_bytes() for it in files}


def _note_lateness(
    result: Collection, person: Person, assignment: str, receipt: Receipt, deadlines: Deadlines
) -> None:
    due = deadlines.extensions.get(assignment, {}).get(person.id) or deadlines.due.get(assignment)
    time = deadlines.in_utc(receipt.local_time)
    if time > due if time and due else receipt.is_late:
        result.late.append(str(person))
    elif due and not time and receipt.platform != "canvas":
        result.undated.append(str(person))
