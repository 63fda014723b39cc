"""Read who is in which group, from a platform's file or a plain one."""

from pathlib import Path

from course_lib._errors import CourseError
from course_lib._text import printable
from course_lib.classroom.roster.formats import read_listing
from course_lib.classroom.roster.merging import Index
from course_lib.classroom.roster.people import Person, Roster
from course_lib.classroom.roster.tables import read_tables


def read_groups(path: Path, roster: Roster, *, may_be_empty: bool) -> dict[str, list[str]]:
    """Each group's name, with its members' ids."""
    try:
        listing = read_listing(read_tables(path, None)[0])
        if not listing.has_clear_groups:
            raise ValueError("two of its columns name groups, and differ. Delete one")
        groups = _groups(listing.people, roster)
        if not groups and not may_be_empty:
            raise ValueError("it puts nobody in a group")
        return groups
    except ValueError as error:
        raise CourseError(
            printable(f"{path.name}: {error}. Nothing was collected. ")
            + "A file of groups has a row for each member, and the columns group and id"
        ) from None


def _groups(rows: dict[int, Person], roster: Roster) -> dict[str, list[str]]:
    index, group_of, spelling = Index(roster), dict[str, str](), dict[str, str]()
    for line, row in rows.items():
        name = row.group or next((it.group for it in row.participations.values()), "")
        is_empty_seat = not (row.identifiers() or row.canvas_id or row.name)
        if not name or is_empty_seat:
            continue
        name, person = spelling.setdefault(name.casefold(), name), index.find(row, line)
        if person is None:
            who = min(row.identifiers(), default=row.name or row.canvas_id)
            raise ValueError(f"line {line} has {who}, who is not on the roster")
        if group_of.setdefault(person.id, name) != name:
            raise ValueError(f"{person} is in both {group_of[person.id]} and {name}")
    return by_group(group_of)


def by_group(group_of: dict[str, str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for student, name in sorted(group_of.items()):
        if name:
            groups.setdefault(name, []).append(student)
    return groups
