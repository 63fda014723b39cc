"""Files of grades, as nbgrader export plugins. A student without a score gets none, and no zero."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.plugins import ExportPlugin
from traitlets import Bool, Unicode

from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib._text import printable, spreadsheet_text
from course_lib.classroom.export.standings import (
    NOT_GRADED,
    UNMARKED,
    Standing,
    staleness_notes,
    standings,
)
from course_lib.classroom.folder import Course
from course_lib.classroom.roster.merging import class_list

Row = Sequence[object]
Class = dict[str, list[Standing]]  # by assignment, with the students in one order

_ADVICE_ON_MARKS = "Mark them in Formgrader, or add --partial to count only what is marked so far."


class GradeFile(ExportPlugin):
    partial = Bool(False, help="Count unmarked answers as nothing.").tag(config=True)
    column = Unicode("", help="The platform's name for the assignment.").tag(config=True)

    def export(self, gradebook: Gradebook) -> None:
        self.course = course = Course(self.config)
        self.notes: list[str] = []
        self.roster = class_list(course, gradebook)
        names = self.assignment or self._handed_in(gradebook)
        grades: Class = {}
        for name in names:
            course.require_assignment(name)
            everyone = (standing for standing, _ in standings(course, gradebook, name))
            grades[name] = [
                it for it in everyone if it.person.id in (self.student or [it.person.id])
            ]
            self._note_gaps(name, grades[name])
        if self.column and len(grades) != 1:
            raise CourseError("--column needs one ASSIGNMENT")
        self.write(grades)
        for note in self.notes if self.parent else []:  # under `nbgrader export`
            self.log.warning("%s", note)

    def write(self, grades: Class) -> None:
        raise NotImplementedError

    def save(self, default_name: str, header: Row, rows: Iterable[Row]) -> None:
        path = Path(self.to or default_name)
        with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerow(map(_cell, header))
            # Quoted, a semicolon in a name starts no new cell in any spreadsheet.
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows(map(_cell, row) for row in rows)
        self.notes.append(f"Wrote {path}")

    def _handed_in(self, gradebook: Gradebook) -> list[str]:
        course, names = self.course, []
        in_gradebook = {it.name: it for it in gradebook.assignments}
        for name in sorted({*course.known_assignments(), *in_gradebook}):
            entry = in_gradebook.get(name)
            if not course.submitters(name) and not (entry and entry.num_submissions):
                continue
            if entry and [it.name for it in entry.notebooks] != [name] and entry.notebooks:
                self.notes.append(
                    f"LEFT OUT: {name} is not one notebook of that name. For its grades, run: "
                    "nbgrader export --exporter=nbgrader.plugins.CsvExportPlugin"
                )
            elif name not in course.assignments():
                raise CourseError(course.lost_release(name))
            else:
                names.append(name)
        return names

    def _note_gaps(self, assignment: str, everyone: list[Standing]) -> None:
        gaps = defaultdict(list)
        for standing in everyone:
            if standing.has_held_test:  # `staleness_notes` names these
                continue
            if not standing.has_score(self.partial):
                gaps[standing.status].append(standing.person.id)
                continue
            who = f"{assignment}: {standing.person.id}"
            if standing.lateness:
                cost = f"{standing.lateness}, which cost {standing.penalty:g}"
                self.notes.append(printable(f"{who} was {cost}."))
            if standing.score > standing.full_marks:
                self.notes.append(
                    printable(f"{who} has {standing.score:g} of {standing.full_marks:g}. ")
                    + "A platform may cut or skip a grade above its maximum."
                )
        advice_on = {UNMARKED: _ADVICE_ON_MARKS, NOT_GRADED: f"See: mc-course grade {assignment}"}
        for status, students in gaps.items():
            listed = printable(", ".join(students))
            advice = f" {advice_on[status]}" if status in advice_on else ""
            self.notes.append(
                f"{assignment}: no grade for {len(students)} {status}: {listed}.{advice}"
            )
        self.notes += staleness_notes(assignment, everyone)


class CsvFile(GradeFile):
    """nbgrader's own columns, and a status. Points so far are in `raw_score`."""

    def write(self, grades: Class) -> None:
        header = ["assignment", "duedate", "timestamp", "student_id", "last_name", "first_name"]
        header += ["email", "raw_score", "late_submission_penalty", "score", "max_score", "status"]
        self.save("grades.csv", header, (self._row(it) for each in grades.values() for it in each))

    def _row(self, it: Standing) -> Row:
        who = (it.person.id, it.person.last_name, it.person.first_name, it.person.email)
        so_far = (it.raw_score, it.penalty) if it.has_score(partial=True) else (None, None)
        score = it.score if it.has_score(self.partial) else None
        return (it.assignment, it.due, it.timestamp, *who, *so_far, score, it.full_marks, it.status)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return str(round(value, 2))
    return "" if value is None else spreadsheet_text(str(value))
