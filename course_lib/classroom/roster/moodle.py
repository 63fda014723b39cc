"""Read a Moodle grading worksheet."""

import re
from contextlib import suppress
from datetime import datetime

from course_lib._text import folded
from course_lib.classroom.roster.listing import MEANINGS, Listing, read_people
from course_lib.classroom.roster.people import Participation, read_points
from course_lib.classroom.roster.tables import Row

_PARTICIPANT = re.compile(r"(\D{4,}?)(\d+)")
_MOODLE_TIMES = ("%A, %d %B %Y, %I:%M %p", "%A, %d %B %Y, %H:%M", "%A, %B %d, %Y, %I:%M %p")
_NO_GROUP = re.compile("default group$|not a member of any|member of more than one", re.IGNORECASE)


def worksheet_columns(header: list[str], rows: list[Row]) -> dict[str, int] | None:
    """A worksheet's headers are translated, so failing English its columns are known by shape."""
    words = [folded(title) for title in header]
    english = {
        "identifier": "identifier",
        "grade": "grade",
        "modified": "lastmodifiedgrade",
        "maximum": "maximumgrade",
        "submitted": "lastmodifiedsubmission",
    }
    known = {key: words.index(word) for key, word in english.items() if word in words}
    if "identifier" in known and "grade" in known:
        return known
    if not rows or any(
        len(it) < len(header) or not _PARTICIPANT.fullmatch(it[0]) for _, it in rows
    ):
        return None
    stems = [title.partition("(")[0] if title.endswith(")") else None for title in header]
    dates = [i for i, stem in enumerate(stems) if stem and stems.count(stem) == 2]
    constant = [i for i in range(2, len(header)) if len({it[i] for _, it in rows}) == 1]
    numbers = [i for i in constant if re.fullmatch(r"[\d.,' ]*[1-9][\d.,' ]*", rows[0][1][i])]
    maxima = [i for i in numbers if dates and i < dates[0]]
    if len(dates) != 2 or not maxima:
        return None
    shape = (0, maxima[-1] - 1, dates[1], maxima[-1], dates[0])
    return dict(zip(english, shape, strict=True))


def read_worksheet(header: list[str], rows: list[Row]) -> Listing | None:
    columns = worksheet_columns(header, rows)
    if columns is None or not rows:
        return None
    labels = list(header)
    if folded(header[columns["identifier"]]) != "identifier":
        has_email = [any("@" in cells[i] for _, cells in rows) for i in range(columns["grade"])]
        labels = [it * (MEANINGS.get(folded(it)) == "group") for it in header]
        if any(has_email):
            labels[1], labels[has_email.index(True)] = "name", "email"
    listing = Listing("moodle", read_people(labels, rows).people)
    listing.moodle_words = {key: header[i] for key, i in columns.items()}
    for line, cells in rows:
        row = {key: cells[i] for key, i in columns.items()}
        participant = _PARTICIPANT.fullmatch(row["identifier"])
        if participant is None:
            raise ValueError(
                f"line {line} has {row['identifier']!r}, not 'Participant' and a number"
            )
        listing.moodle_words["participant"] = participant[1]
        status = dict(zip(map(folded, header), cells, strict=True)).get("status", "")
        student = listing.people[line]
        student.participations[participant[2]] = Participation(
            read_points(row.get("maximum", "")),
            _moodle_time(row.get("submitted", "")),
            bool(re.search(r"\blate\b", status, re.IGNORECASE)),
            row.get("modified") or "-",
            name=student.name,
            group="" if _NO_GROUP.match(student.group) else student.group,
        )
        student.group = ""  # it holds for this assignment alone
    return listing


def _moodle_time(text: str) -> str:
    for form in (*_MOODLE_TIMES, "%Y-%m-%d %H:%M:%S"):
        with suppress(ValueError):
            return datetime.strptime(text, form).isoformat()
    return ""
