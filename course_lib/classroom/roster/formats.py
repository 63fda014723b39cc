"""Recognise whose table it is, and read the people from it."""

import re
from collections.abc import Callable

from course_lib._text import folded
from course_lib.classroom.roster.listing import MEANINGS, Listing, identifier, person, read_people
from course_lib.classroom.roster.moodle import read_worksheet, worksheet_columns
from course_lib.classroom.roster.people import IDENTIFIERS, blackboard_columns, read_points
from course_lib.classroom.roster.tables import Row

_TITLE_ROWS = 15
_CANVAS_COLUMN = re.compile(r".+ \(\d+\)")
_BRIGHTSPACE_COLUMN = re.compile(
    r".+ Points Grade(?: ?<(?:.*?Max ?Points: ?(\d(?:[\d.,' ]*\d)?))?.*>)?", re.IGNORECASE
)
_GOOGLE_SUMMARIES = {"date", "points", "classaverage"}

Reader = Callable[[list[str], list[Row]], Listing | None]


def read_listing(tables: dict[str, list[Row]]) -> Listing:
    """Of the ways to read a file, exactly one must give a class list."""
    found = {label: table for label, rows in tables.items() if (table := _find_header(rows))}
    if not found:
        raise ValueError(
            "no header row was found in it. A roster needs a column called id, username or email, "
            "and may have first name, last name or name"
        )
    widest = max(len(header) for _, header, _ in found.values())
    found = {label: it for label, it in found.items() if len(it[1]) > 1 or widest == 1}
    if len({repr(it[1:]) for it in found.values()}) > 1:
        raise ValueError(f"{' and '.join(found)} each give a class list. Keep one of them")
    reader, header, rows = next(iter(found.values()))
    listing = reader(header, [_fitted(row, header) for row in rows if row[1] != header])
    if listing is None or not listing.people:
        raise ValueError("it has a header, and no students below it")
    return listing


def _find_header(rows: list[Row]) -> tuple[Reader, list[str], list[Row]] | None:
    """The row with most known names in it, so that a title above it does no harm."""
    scores = [sum(folded(cell) in MEANINGS for cell in cells) for _, cells in rows[:_TITLE_ROWS]]
    for i in sorted(range(len(scores)), key=lambda it: -scores[it]):
        header, below = rows[i][1], rows[i + 1 :]
        words = {folded(cell) for cell in header}
        if worksheet_columns(header, below):
            return read_worksheet, header, below
        if {"id", "section"} <= words and (
            header[0].lower() in ("student", "lastname") or "sisloginid" in words
        ):
            return _canvas, header, below
        if "githubusername" in words and words & {"identifier", "rosteridentifier"}:
            return _github, header, below
        if "orgdefinedid" in words or {"username", "endoflineindicator"} <= words:
            return _brightspace, header, below
        if "username" in words and (
            words & {"lastaccess", "availability"} or blackboard_columns(header)
        ):
            return _blackboard, header, below
        if any(MEANINGS.get(word) in IDENTIFIERS for word in words):
            return _plain, header, below
    return None


def _fitted(row: Row, header: list[str]) -> Row:
    line, cells = row
    if any(cells[len(header) :]):
        raise ValueError(
            f"line {line} has more cells than the header. Does a name with a comma lack quotes?"
        )
    return line, (cells + [""] * len(header))[: len(header)]


def _canvas(header: list[str], rows: list[Row]) -> Listing:
    own = [folded(title) for title in header].index("id")
    graded = {i: title for i, title in enumerate(header) if _CANVAS_COLUMN.fullmatch(title)}
    points = next((it for _, it in rows if "pointspossible" in map(folded, it)), None)
    rows = [
        (line, cells)
        for line, cells in rows
        if cells is not points
        and any(cells[: own + 1])  # the row of posting policies has no name
        and folded("".join(cells[:own])) not in ("studenttest", "teststudent")
    ]
    listing = read_people([title * (i != own) for i, title in enumerate(header)], rows)
    for line, cells in rows:
        student = listing.people[line]
        student.canvas_id = identifier(cells[own], line)
        student.excused = [title for i, title in graded.items() if cells[i].upper() == "EX"]
    columns = {title: read_points(points[i]) if points else None for i, title in graded.items()}
    return Listing("canvas", listing.people, columns)


def _blackboard(header: list[str], rows: list[Row]) -> Listing:
    people = read_people(header, rows).people
    return Listing(
        "blackboard",
        {line: it for line, it in people.items() if not it.login.endswith("_previewuser")},
        blackboard_columns(header),
    )


def _brightspace(header: list[str], rows: list[Row]) -> Listing:
    """An id is led by #, so that a spreadsheet keeps its zeros."""
    rows = [(line, [it.removeprefix("#").strip() for it in cells]) for line, cells in rows]
    people = read_people(header, rows).people
    graded = {
        i: it for i, title in enumerate(header) if (it := _BRIGHTSPACE_COLUMN.fullmatch(title))
    }
    for line, cells in rows:
        people[line].excused = [header[i] for i in graded if folded(cells[i]) == "exempt"]
    return Listing(
        "brightspace", people, {it[0]: read_points(it[1] or "") for it in graded.values()}
    )


def _github(header: list[str], rows: list[Row]) -> Listing:
    """The identifier is whatever the instructor typed into GitHub Classroom."""
    listing = Listing("github")
    for line, cells in rows:
        row = dict(zip(map(folded, header), cells, strict=True))
        typed = row.get("identifier") or row.get("rosteridentifier", "")
        kind = "name" if re.search("[ ,]", typed) else "login"
        kind = "email" if "@" in typed else "number" if re.fullmatch(r"[\d.,E+]+", typed) else kind
        fields = {"name": row.get("name", ""), "group": row.get("groupname", "")}
        fields |= {"github": row["githubusername"]} | ({kind: typed} if typed else {})
        listing.people[line] = person(line, fields)
    return listing


def _plain(header: list[str], rows: list[Row]) -> Listing:
    """Google Classroom puts rows of dates and points above the students."""
    ids = [i for i, title in enumerate(header) if MEANINGS.get(folded(title)) in IDENTIFIERS]
    rows = [
        (line, cells)
        for line, cells in rows
        if any(cells[i] for i in ids) or _GOOGLE_SUMMARIES.isdisjoint(map(folded, cells))
    ]
    return read_people(header, rows)
