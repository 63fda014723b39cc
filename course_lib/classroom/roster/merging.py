"""Add a file's people to the course. Nobody is ever removed, and an id never changes."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

from nbgrader.api import Gradebook, Student

from course_lib._errors import CourseError
from course_lib._text import printable, safe_id
from course_lib.classroom.folder import Course
from course_lib.classroom.roster.formats import read_listing
from course_lib.classroom.roster.listing import Listing
from course_lib.classroom.roster.people import IDENTIFIERS, Participation, Person, Roster
from course_lib.classroom.roster.tables import read_tables

_KINDS = {
    "canvas": "a Canvas gradebook",
    "moodle": "a Moodle grading worksheet",
    "blackboard": "a Blackboard gradebook",
    "brightspace": "a Brightspace grade export",
    "github": "a GitHub Classroom roster",
    "plain": "a plain roster",
}


def import_roster(
    course: Course, path: Path, encoding: str | None = None, assignment: str | None = None
) -> list[str]:
    """Import all of the file or none of it, and return what to tell the instructor."""
    if assignment:
        course.require_assignment(assignment)
    with course.gradebook() as gradebook:
        roster = class_list(course, gradebook)
        before = dict(roster.people)
        try:
            tables, note = read_tables(path, encoding)
            listing = read_listing(tables)
            if assignment and listing.platform != "moodle":
                raise ValueError("--assignment is for a Moodle grading worksheet, and this is none")
            earlier = roster.worksheets()
            listed = _merge(listing, roster)
        except ValueError as error:
            raise CourseError(printable(f"{path.name}: {error}. Nothing was imported")) from None
        if listing.platform == "moodle":
            worksheet = _name_worksheet(listing, earlier, printable(path.name))
            if assignment:
                for other in (
                    it for it in roster.assignments.values() if it.worksheet == worksheet
                ):
                    other.worksheet = ""
                roster.choices(assignment).worksheet = worksheet
        roster.write(course.root)
        _enrol([roster.people[it] for it in listed], gradebook)
    new = [it for it in listed if it not in before]
    changed = [it for it in listed if it in before and before[it] != roster.people[it]]
    lines = [
        note,
        f"{path.name} is {_KINDS[listing.platform]} of {len(listed)} students: "
        f"{len(new)} new, {len(changed)} updated.",
    ]
    if absent := [str(person) for key, person in before.items() if key not in listed]:
        lines.append(f"Not in this file, and kept: {', '.join(absent)}")
    return [printable(line) for line in lines if line]


def class_list(course: Course, gradebook: Gradebook) -> Roster:
    """The roster, and anyone whom nbgrader has put into the gradebook besides."""
    roster = Roster.read(course.root)
    columns = (Student.id, Student.first_name, Student.last_name, Student.email)
    for row in gradebook.db.query(*columns):
        roster.people.setdefault(
            row.id, Person(row.id, row.first_name or "", row.last_name or "", row.email or "")
        )
    return roster


class Index:
    """Finds the student whom a file's row means."""

    def __init__(self, roster: Roster) -> None:
        self._people, self._ids = dict(roster.people), defaultdict[tuple[str, str], set[str]](set)
        for person in roster.people.values():
            for key in _keys(person):
                self._ids[key].add(person.id)

    def find(self, row: Person, line: int) -> Person | None:
        has_id = any(getattr(row, name) for name in IDENTIFIERS)
        keys = [key for key in _keys(row) if has_id or key[0] != "id"]
        matches = {it for key in keys if key[0] != "moodle" for it in self._ids[key]}
        matches = matches or {it for key in keys for it in self._ids[key]}
        if not matches and not has_id:
            matches = {it.id for it in self._people.values() if it.is_called(row.name)}
        if len(matches) > 1:
            raise ValueError(f"line {line} fits {' and '.join(sorted(matches))} alike")
        return self._people[matches.pop()] if matches else None


def _merge(listing: Listing, roster: Roster) -> list[str]:
    index, lines = Index(roster), dict[str, int]()
    has_groups = any(it.group for it in listing.people.values())
    for line, person in _distinct(listing).items():
        person.id = safe_id(_preferred_id(person, listing.platform, line))
        if known := index.find(person, line):
            listing.people[line].id = known.id
            group = person.group if has_groups else known.group
            person = replace(_updated(known, person, listing.platform, line), group=group)
        elif person.id in roster.people and person.id.casefold() not in lines:
            raise ValueError(f"line {line} would get the id of {roster.people[person.id]}")
        if (other := lines.setdefault(person.id.casefold(), line)) != line:
            raise ValueError(
                f"lines {other} and {line} are both the student {person.id}, and differ"
            )
        roster.people[person.id] = person
    roster.columns |= {listing.platform: listing.columns} if listing.columns else {}
    roster.moodle_words |= listing.moodle_words
    return [person.id for person in roster.people.values() if person.id.casefold() in lines]


def _name_worksheet(
    listing: Listing, earlier: dict[str, dict[str, tuple[str, Participation]]], file: str
) -> str:
    """A worksheet that numbers the students as an earlier one did is that one, downloaded again."""
    numbers = {it.id: next(iter(it.participations)) for it in listing.people.values() if it.id}
    same = (
        name
        for name, rows in earlier.items()
        if {rows[it][0] == numbers[it] for it in rows.keys() & numbers.keys()} == {True}
    )
    new = (it for n in itertools.count(1) if (it := file + f" ({n})" * (n > 1)) not in earlier)
    name = next(itertools.chain(same, new))
    for person in listing.people.values():
        for row in person.participations.values():
            row.worksheet = name
    return name


def _distinct(listing: Listing) -> dict[int, Person]:
    """Drop rows that repeat, as they do for a student in two sections."""
    first: dict[str, int] = {}
    for line, person in listing.people.items():
        first.setdefault(repr(replace(person, section="", group="")), line)
    return {line: listing.people[line] for line in first.values()}


def _keys(person: Person) -> Iterator[tuple[str, str]]:
    """What marks a student. Leading zeros are left off, to notice a file that has lost them."""
    for name in ("id", "github", *IDENTIFIERS):
        if value := getattr(person, name).casefold().removeprefix("#"):
            yield name if name in ("canvas_id", "github") else "id", value.lstrip("0")
    yield from (("moodle", number) for number in person.participations)


def _preferred_id(person: Person, platform: str, line: int) -> str:
    order = (person.number, person.login) if platform == "plain" else (person.login, person.number)
    moodle = [f"participant-{number}" for number in person.participations]
    canvas = [f"canvas-{person.canvas_id}"] * bool(person.canvas_id)
    on_github = [person.github, person.name] if platform == "github" else []
    for candidate in (*order, person.email, *canvas, *moodle, *on_github):
        if candidate:
            return candidate
    raise ValueError(f"line {line} ({person.name or 'no name'}) has no id, username or email")


def _updated(old: Person, new: Person, platform: str, line: int) -> Person:
    for name in ("canvas_id", "number"):
        was, now = getattr(old, name), getattr(new, name)
        if was and now and was.casefold() != now.casefold():
            lost_zeros = was.lstrip("0") == now.lstrip("0")
            cause = ": a spreadsheet may have dropped its zeros" * lost_zeros
            raise ValueError(f"line {line} gives {old} the id {now}, which was {was}{cause}")
    given = {it.name: getattr(new, it.name) for it in fields(new) if getattr(new, it.name)}
    # Keep a better split of the same name, and a real name before a profile's.
    if old.name == new.name or (old.name and platform == "github"):
        given |= {"first_name": old.first_name, "last_name": old.last_name}
    if platform in ("canvas", "brightspace"):
        given["excused"] = new.excused
    given |= {"id": old.id, "participations": old.participations | new.participations}
    return replace(old, **given)


def _enrol(people: list[Person], gradebook: Gradebook) -> None:
    students = {student.id: student for student in gradebook.students}
    for person in people:
        student = students.get(person.id) or Student(id=person.id)
        student.first_name, student.last_name = person.first_name, person.last_name
        student.email = person.email or None
        student.lms_user_id = person.canvas_id or student.lms_user_id
        gradebook.db.add(student)
    gradebook.db.commit()
