"""Files of grades in each platform's own form, on the platform's scale."""

from collections import defaultdict
from pathlib import Path

from course_lib._errors import CourseError
from course_lib._text import printable
from course_lib.classroom.export.columns import choose_column
from course_lib.classroom.export.grade_files import Class, CsvFile, GradeFile, Row
from course_lib.classroom.export.standings import Standing
from course_lib.classroom.folder import Course
from course_lib.classroom.roster.people import Participation, Points
from course_lib.classroom.roster.worksheets import how_to_import, worksheet_of

Table = dict[str, dict[str, Standing]]  # by student and assignment
Columns = dict[str, tuple[str, float]]  # by assignment: the header, and the points there


class _PlatformFile(GradeFile):
    platform = ""

    def write(self, grades: Class) -> None:
        self.write_table(self._scored(grades), grades)
        self.roster.write(self.course.root)

    def write_table(self, table: Table, grades: Class) -> None:
        raise NotImplementedError

    def key(self, standing: Standing) -> str:
        """What the platform knows this student by."""
        raise NotImplementedError

    def how_to_get_a_key(self, assignment: str) -> str:
        return "Import the platform's own roster."

    def out_of(self, assignment: str, ours: float, theirs: Points) -> float:
        if isinstance(theirs, str):
            raise CourseError(
                printable(f"the roster gives {assignment} {theirs} points, which is unclear. ")
                + "Write that number in digits alone, or with two decimals, and import it again"
            )
        note = f"{assignment}: scaled from {ours:g} points to the platform's {theirs or 0:g}."
        if not theirs:
            note = f"{assignment}: NOT SCALED, and out of {ours:g}, as no roster gives its maximum."
        if theirs != ours and note not in self.notes:
            self.notes.append(note)
        return theirs or ours

    def columns(self, grades: Class, table: Table, new_header: str = "{}") -> Columns:
        found = {}
        for name in (it for it in grades if any(it in theirs for theirs in table.values())):
            full, remembered = grades[name][0].full_marks, self.roster.choices(name).columns
            receipts = (it.receipt for it in grades[name])
            titles = {it.title for it in receipts if it.platform == self.platform}
            header = choose_column(self.roster, self.platform, name, self.column, titles)
            if header is None:
                title = self.column or remembered.get(self.platform, name)
                remembered |= {self.platform: title} if self.column else {}
                self.notes.append(
                    printable(
                        f"{name}: no column of the roster is called {title}, so the platform "
                    )
                    + f"will offer to add one, out of {full:g}. To fill another, use --column."
                )
                found[name] = new_header.format(title), full
            else:
                remembered[self.platform] = header
                self.notes.append(printable(f"{name}: fills the column {header}"))
                points = self.roster.columns[self.platform][header]
                found[name] = header, self.out_of(name, full, points)
        return found

    def _scored(self, grades: Class) -> Table:
        """Others get no row, since an empty cell can erase a grade."""
        table: Table = defaultdict(dict)
        for standing in (it for each in grades.values() for it in each):
            if standing.has_score(self.partial) and self.key(standing):
                table[standing.person.id][standing.assignment] = standing
            elif standing.has_score(self.partial):
                self.notes.append(
                    printable(f"LEFT OUT: {standing.person} has no {self.platform.title()} id ")
                    + f"for {standing.assignment}. {self.how_to_get_a_key(standing.assignment)}"
                )
        if not table:
            raise CourseError("\n".join(["there is no grade to export yet.", *self.notes]))
        return table


class CanvasFile(_PlatformFile):
    platform = "canvas"

    def key(self, standing: Standing) -> str:
        return standing.person.canvas_id or standing.receipt.id_of(standing.person.id, "canvas")

    def write_table(self, table: Table, grades: Class) -> None:
        columns = self.columns(grades, table)
        rows: list[Row] = [["Points Possible", "", "", "", "", *(it for _, it in columns.values())]]
        for theirs in table.values():
            first = next(iter(theirs.values()))
            person = first.person
            name = ", ".join(filter(None, (person.last_name, person.first_name)))
            cells = [
                "EX" if header in person.excused else _scaled(theirs.get(assignment), points)
                for assignment, (header, points) in columns.items()
            ]
            rows.append(
                [name, self.key(first), person.number, person.login, person.section, *cells]
            )
        identity = ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
        self.save("grades-canvas.csv", identity + [it for it, _ in columns.values()], rows)


class BlackboardFile(_PlatformFile):
    platform = "blackboard"

    def key(self, standing: Standing) -> str:
        return standing.person.login or standing.receipt.id_of(standing.person.id, "blackboard")

    def write_table(self, table: Table, grades: Class) -> None:
        columns = self.columns(grades, table)
        rows = []
        for theirs in table.values():
            first = next(iter(theirs.values()))
            cells = [_scaled(theirs.get(name), points) for name, (_, points) in columns.items()]
            rows.append([first.person.last_name, first.person.first_name, self.key(first), *cells])
        identity = ["Last Name", "First Name", "Username"]
        self.save("grades-blackboard.csv", identity + [it for it, _ in columns.values()], rows)


class BrightspaceFile(_PlatformFile):
    platform = "brightspace"

    def key(self, standing: Standing) -> str:
        return standing.person.login or standing.person.number

    def write_table(self, table: Table, grades: Class) -> None:
        columns = self.columns(grades, table, new_header="{} Points Grade")
        rows: list[Row] = []
        for theirs in table.values():
            person = next(iter(theirs.values())).person
            cells = [
                None if header in person.excused else _scaled(theirs.get(name), points)
                for name, (header, points) in columns.items()
            ]
            if any(it is not None for it in cells):
                ids = [it and f"#{it.removeprefix('#')}" for it in (person.number, person.login)]
                rows.append([*ids, *cells, "#"])
            if any(columns[name][0] in person.excused for name in theirs):
                self.notes.append(printable(f"{person} is exempt there, and gets no grade."))
        header = ["OrgDefinedId", "Username", *(it for it, _ in columns.values())]
        header.append("End-of-Line Indicator")
        kept = [i for i in range(len(header)) if i > 1 or any(row[i] for row in rows)]
        titles, *body = ([row[i] for i in kept] for row in [header, *rows])
        self.save("grades-brightspace.csv", titles, body)


class MoodleFile(_PlatformFile):
    """A worksheet belongs to one assignment, so each gets a file."""

    platform = "moodle"

    def write(self, grades: Class) -> None:
        if self.to and len(grades) > 1:
            raise CourseError(
                "Moodle takes a file for each assignment, so --out needs one ASSIGNMENT"
            )
        self._worksheets = {it: worksheet_of(self.course, self.roster, it) for it in grades}
        super().write(grades)

    def key(self, standing: Standing) -> str:
        return moodle_number(standing, self._worksheets[standing.assignment])

    def how_to_get_a_key(self, assignment: str) -> str:
        return how_to_import(assignment)

    def write_table(self, table: Table, grades: Class) -> None:
        words = {"identifier": "Identifier", "grade": "Grade", "modified": "Last modified (grade)"}
        words |= {"participant": "Participant "} | self.roster.moodle_words
        for name, worksheet in self._worksheets.items():
            rows = []
            for standing in (theirs[name] for theirs in table.values() if name in theirs):
                number = self.key(standing)
                row = standing.person.participations.get(number, Participation())
                grade = _scaled(standing, self.out_of(name, standing.full_marks, row.maximum))
                rows.append(
                    [words["participant"] + number, standing.person.name, grade, row.grade_modified]
                )
            if rows:
                if worksheet:
                    self.roster.choices(name).worksheet = worksheet
                    self.notes.append(f"{name}: the ids and the scale are those of {worksheet}")
                header = [words["identifier"], "Full name", words["grade"], words["modified"]]
                self.save(f"grades-moodle-{name}.csv", header, rows)


FORMATS = {it.platform: it for it in (CanvasFile, MoodleFile, BlackboardFile, BrightspaceFile)}


def moodle_number(standing: Standing, worksheet: str) -> str:
    """The student's number in this assignment, which is not their number in any other."""
    rows = standing.person.participations.items()
    listed = next((number for number, row in rows if row.worksheet == worksheet != ""), "")
    return standing.receipt.id_of(standing.person.id, "moodle") or listed


def export_grades(
    course: Course, form: str, assignment: str | None, out: Path | None, column: str, partial: bool
) -> list[str]:
    kind = FORMATS.get(form, CsvFile)
    plugin = kind(config=course.config, to=str(out or ""), column=column, partial=partial)
    plugin.assignment = [assignment] if assignment else []
    with course.gradebook() as gradebook:
        plugin.export(gradebook)
    return plugin.notes


def _scaled(standing: Standing | None, points: float) -> float | None:
    return None if standing is None else standing.score * points / standing.full_marks
