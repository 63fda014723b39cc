"""Which of a platform's columns an assignment's grades go into. A likeness is not enough."""

import re
from collections.abc import Collection

from course_lib._errors import CourseError
from course_lib._text import folded, printable
from course_lib.classroom.roster.people import Roster

# What follows the title: Canvas's id, Blackboard's points and id, or Brightspace's kind and points.
_SUFFIX = re.compile(
    r" ?(\((?P<canvas>\d+)\)|\[[^\[]*\] ?\|(?P<blackboard>\d+)| Points Grade( ?<.*>)?)$", re.I
)


def choose_column(
    roster: Roster, platform: str, assignment: str, asked: str, titles: Collection[str]
) -> str | None:
    """Return the column's header, or None for a new column.

    `asked` is what `--column` gave, and `titles` are the assignment's names in its download.
    """
    headers = list(roster.columns.get(platform, {}))
    remembered = roster.choices(assignment).columns.get(platform)
    if asked:
        found = [it for it in headers if it == asked]
        found = found or [it for it in headers if folded(asked) in (folded(it), _title(it))]
        if not found and (not headers or asked == assignment):
            return None
    elif remembered:
        found = [it for it in headers if _identity(it) == _identity(remembered)]
        if not found and not _SUFFIX.search(remembered):  # it was asked for as a new column
            found = [it for it in headers if _title(it) == folded(remembered)]
            if not found:
                return None
    else:
        names = {folded(it) for it in (assignment, *titles)} - {""}
        found = [it for it in headers if _title(it) in names]
        similar = [it for it in headers if _resembles(it, assignment)]
        if not found and [_title(it) for it in similar] == [_topic(assignment)]:
            found = similar
        if not found and not similar:
            return None
    if len(found) != 1:
        gone = f"the column {remembered} is no longer in the roster: " * bool(
            remembered and not asked
        )
        raise CourseError(
            printable(f"{gone}say which column is {assignment} with --column. There are: ")
            + printable(f"{'; '.join(found or headers)}. For a new one: --column {assignment}")
        )
    _require_free(roster, platform, assignment, found[0], is_asked=bool(asked))
    return found[0]


def _require_free(
    roster: Roster, platform: str, assignment: str, header: str, is_asked: bool
) -> None:
    for name, other in roster.assignments.items():
        if name != assignment and _identity(other.columns.get(platform, "")) == _identity(header):
            raise CourseError(
                printable(f"the column {header} holds the grades of {name}. ")
                + (f"If that is wrong, first export {name}" if is_asked else f"Export {assignment}")
                + " with another --column"
            )


def _title(header: str) -> str:
    return folded(_SUFFIX.sub("", header))


def _identity(header: str) -> str:
    """It outlasts a change of the column's points, and on most platforms of its title."""
    suffix = _SUFFIX.search(header)
    return (suffix and (suffix["canvas"] or suffix["blackboard"])) or f"title {_title(header)}"


def _topic(assignment: str) -> str:
    return folded(re.sub(r"^\d+-", "", assignment))


def _resembles(header: str, assignment: str) -> bool:
    number = re.search(r"\d+", assignment)
    numbers = map(int, re.findall(r"\d+", _SUFFIX.sub("", header)))
    return _topic(assignment) in _title(header) or bool(number and int(number[0]) in numbers)
