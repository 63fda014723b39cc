"""Read people from a table's columns, by what the headers mean."""

import re
from dataclasses import dataclass, field

from course_lib._text import folded
from course_lib.classroom.roster.people import IDENTIFIERS, Person, Points
from course_lib.classroom.roster.tables import Row

_HEADERS = {
    "login": "username user login loginid sisloginid netid",
    "number": "id studentid userid idnumber studentnumber studentno sisuserid sid orgdefinedid",
    "email": "email emailaddress mail",
    "canvas_id": "canvasuserid",
    "github": "github githubusername githublogin",
    "first_name": "firstname first givenname forename",
    "last_name": "lastname last surname familyname",
    "name": "name fullname student studentname",
    "section": "section",
    "group": "group groupname groupcode team teamname gruppe groupe grupo gruppo groep",
}
MEANINGS = {word: meaning for meaning, words in _HEADERS.items() for word in words.split()}


@dataclass
class Listing:
    """One file's content. People are keyed by their line in it."""

    platform: str
    people: dict[int, Person] = field(default_factory=dict)
    columns: dict[str, Points] = field(default_factory=dict)
    moodle_words: dict[str, str] = field(default_factory=dict)
    has_clear_groups: bool = True


def read_people(header: list[str], rows: list[Row]) -> Listing:
    columns: dict[str, int] = {}
    unclear = set()
    for i, title in enumerate(header):
        meaning = MEANINGS.get(folded(title))
        if meaning in columns and any(it[i] != it[columns[meaning]] for _, it in rows):
            if meaning not in ("group", "github"):  # a class list is of use without these
                raise ValueError(
                    f"the columns {header[columns[meaning]]!r} and {title!r} mean the same, and "
                    "differ. Rename or delete one"
                )
            unclear.add(meaning)
        if meaning:
            columns[meaning] = i
    columns = {key: i for key, i in columns.items() if key not in unclear}
    people = {line: person(line, {key: it[i] for key, i in columns.items()}) for line, it in rows}
    return Listing("plain", people, has_clear_groups="group" not in unclear)


def person(line: int, cells: dict[str, str]) -> Person:
    for value in cells.values():
        if "\n" in value:
            raise ValueError(f"line {line} runs on into the next. Is a quotation mark unclosed?")
    name = cells.pop("name", "")
    for key in cells.keys() & set(IDENTIFIERS):
        cells[key] = identifier(cells[key], line)
    group = cells.get("group", "").replace("_gc_", " ")  # Blackboard's codes hold no spaces
    cells["group"] = group if folded(group) else ""
    cells["github"] = cells.get("github", "").lstrip("@")
    found = Person(**cells)  # type: ignore[arg-type]
    if not found.name:
        last, comma, first = name.partition(",")
        if not comma:
            first, _, last = name.rpartition(" ")
        found.first_name, found.last_name = first.strip(), last.strip()
    return found


def identifier(text: str, line: int) -> str:
    if re.fullmatch(r"\d[.,]\d+E\+\d+", text, re.IGNORECASE):
        raise ValueError(
            f"a spreadsheet has rounded the id on line {line} to {text}. Download the file again"
        )
    return re.sub(r"^(\d+)[.,]0$", r"\1", text) if folded(text) else ""  # "-" is no id
