"""The class list, what each platform knows a student by, and the instructor's choices, as JSON."""

import json
import re
import unicodedata
from collections import defaultdict
from dataclasses import asdict, dataclass, field
from pathlib import Path

from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib._text import folded

ROSTER_FILE = "roster.json"
IDENTIFIERS = ("canvas_id", "login", "number", "email")

Points = float | str | None  # text if the number is unclear, and None if there is none

_FORMAT = 2
_BLACKBOARD_POINTS = re.compile(r".+\[[^\]\d]*(\d(?:[\d.,' ]*\d)?)[^\]]*\] ?\|\d+")


@dataclass
class Participation:
    """A row of a Moodle grading worksheet. Moodle numbers a student anew for each assignment."""

    maximum: Points = None
    local_time: str = ""
    is_late: bool = False
    grade_modified: str = "-"
    worksheet: str = ""  # a name for the file that the row came from
    name: str = ""
    group: str = ""


@dataclass
class Person:
    id: str = ""  # in the gradebook, and as a folder's name
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    login: str = ""
    number: str = ""
    canvas_id: str = ""
    section: str = ""
    github: str = ""
    group: str = ""
    excused: list[str] = field(default_factory=list)  # headers of the platform's columns
    participations: dict[str, Participation] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    def __str__(self) -> str:
        return f"{self.id} ({self.name})" if self.name else self.id

    def spellings(self) -> set[str]:
        """The name in either order, without case, accents, spaces and punctuation."""
        ways = (self.first_name + self.last_name, self.last_name + self.first_name)
        return set(map(folded, ways)) - {""}

    def is_called(self, name: str) -> bool:
        return folded(name) in self.spellings()

    def identifiers(self) -> set[str]:
        """What a person might type to mean this student, in lower case."""
        keys = (self.id, self.login, self.number, self.email, self.github)
        return {key.casefold() for key in keys if key}


@dataclass
class Choices:
    """What is remembered about one assignment."""

    columns: dict[str, str] = field(default_factory=dict)  # by platform
    worksheet: str = ""
    groups: dict[str, list[str]] = field(default_factory=dict)
    placements: dict[str, list[str]] = field(default_factory=dict)  # upload: students
    preferred: dict[str, list[str]] = field(default_factory=dict)  # owner: upload, and its rivals


@dataclass
class Roster:
    people: dict[str, Person] = field(default_factory=dict)
    columns: dict[str, dict[str, Points]] = field(default_factory=dict)  # by platform
    moodle_words: dict[str, str] = field(default_factory=dict)  # in the site's language
    accounts: dict[str, str] = field(default_factory=dict)  # those that were placed by hand
    assignments: dict[str, Choices] = field(default_factory=dict)

    def choices(self, assignment: str) -> Choices:
        return self.assignments.setdefault(assignment, Choices())

    def worksheets(self) -> dict[str, dict[str, tuple[str, Participation]]]:
        """Each Moodle worksheet's rows, by student, with the participant's number."""
        found: dict[str, dict[str, tuple[str, Participation]]] = defaultdict(dict)
        for person in self.people.values():
            for number, row in person.participations.items():
                if row.worksheet:
                    found[row.worksheet][person.id] = number, row
        return dict(found)

    @classmethod
    def read(cls, course: Path) -> "Roster":
        path = course / ROSTER_FILE
        if not path.exists():
            return cls()
        try:
            stored = json.loads(path.read_bytes())
            if (version := stored.pop("format")) > _FORMAT:
                raise CourseError(f"{path} was written by a later release: upgrade the course")
            for key, person in stored["people"].items():
                rows = {n: Participation(**it) for n, it in person.pop("participations").items()}
                stored["people"][key] = Person(**person, participations=rows)
            chosen = {name: Choices(**it) for name, it in stored.pop("assignments", {}).items()}
            roster = cls(**stored, assignments=chosen)
        except (ValueError, KeyError, TypeError, AttributeError):
            raise CourseError(
                f"{path} is damaged. Restore it from a backup, or delete it and import the "
                "roster again"
            ) from None
        return _from_format_1(roster) if version == 1 else roster

    def write(self, course: Path) -> None:
        with replacing(course / ROSTER_FILE) as path:
            content = {"format": _FORMAT, **asdict(self)}
            path.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")


def read_points(text: str) -> Points:
    """Read a number in any country's style. 1,000 is a thousand, and 1.000 is unclear."""
    digits = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", unicodedata.normalize("NFKC", text))
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        return text
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", digits):
        digits = digits.replace(",", "")
    elif re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+(,\d+)?", digits):
        digits = digits.replace(".", "")
    if re.fullmatch(r"\d+([.,]\d+)?(E\+\d\d?)?", digits):
        return float(digits.replace(",", "."))
    return text if re.search(r"\d", text) else None


def blackboard_columns(header: list[str]) -> dict[str, Points]:
    """Those of these headers that are columns of grades. Each states its own points."""
    matches = filter(None, map(_BLACKBOARD_POINTS.fullmatch, header))
    return {match[0]: read_points(match[1]) for match in matches}


def _from_format_1(roster: Roster) -> Roster:
    """It read 1,000 points as 1, and did not say which worksheet a row came from."""
    if "blackboard" in roster.columns:
        roster.columns["blackboard"] = blackboard_columns(list(roster.columns["blackboard"]))
    if all(len(person.participations) <= 1 for person in roster.people.values()):
        for row in (
            it for person in roster.people.values() for it in person.participations.values()
        ):
            row.worksheet = "the first worksheet"
    return roster
