"""Where each student stands on an assignment. Only finished, current grading gives a score."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from nbformat import NotebookNode
from nbgrader.api import Gradebook, SubmittedAssignment

from course_lib._errors import CourseError
from course_lib._text import printable
from course_lib.classroom.folder import NOTES, Course
from course_lib.classroom.lateness import ApplyDeadlines
from course_lib.classroom.preprocessors import inputs_of
from course_lib.classroom.receipts import Receipt, holders_of
from course_lib.classroom.roster.merging import class_list
from course_lib.classroom.roster.people import Person
from course_lib.classroom.roster.worksheets import change_in_worksheet, worksheet_of
from course_lib.sandbox.submission import Refused

GRADED, UNMARKED, NOT_GRADED, MISSING = "graded", "waiting for a mark", "not graded", "missing"


@dataclass
class Standing:
    person: Person
    assignment: str
    full_marks: float
    receipt: Receipt
    status: str
    holder: str = ""  # in whose name the submission is graded: the student, or one of their group
    why_stale: str = ""  # why a score in the gradebook no longer holds
    cure: str = ""
    has_old_mark: bool = False  # one that was given before the answer or its points changed
    has_held_test: bool = False  # one that a fault in its task has left without a score
    is_by_this_library: bool = True
    raw_score: float = 0
    penalty: float = 0
    lateness: str = ""
    due: datetime | None = None
    timestamp: datetime | None = None

    @property
    def score(self) -> float:
        return max(0.0, self.raw_score - self.penalty)

    def has_score(self, partial: bool) -> bool:
        """With `partial`, an answer that nobody has marked yet counts for nothing."""
        is_in_doubt = self.has_old_mark or self.has_held_test
        is_countable = partial and self.status == UNMARKED and not is_in_doubt
        return self.status == GRADED or is_countable


def standings(
    course: Course, gradebook: Gradebook, assignment: str
) -> Iterator[tuple[Standing, NotebookNode | None]]:
    """Each student's, with the graded notebook. Penalties are brought up to date on the way."""
    policy, inputs = ApplyDeadlines(config=course.config), inputs_of(course, assignment)
    policy.require_known_students(gradebook)
    entry = gradebook.find_assignment(assignment)
    recorded = {it.student_id: it for it in entry.submissions}
    receipts, roster = course.receipts(assignment), class_list(course, gradebook)
    people, is_timed = roster.people, assignment in policy.deadlines.due
    worksheet = roster.worksheets().get(worksheet_of(course, roster, assignment), {})
    rows = {student: row for student, (_, row) in worksheet.items()}
    holders = holders_of(receipts)
    excluded = course.directory.student_id_exclude.split(",")
    for student in sorted((people.keys() | receipts.keys()) - set(excluded)):
        person, holder = people.get(student, Person(student)), holders.get(student)
        if holder is None:
            gone = "the graded submission is no longer in submitted/" * (student in recorded)
            yield Standing(person, assignment, entry.max_score, Receipt(), MISSING, "", gone), None
            continue
        standing = Standing(
            person, assignment, entry.max_score, receipts[holder], NOT_GRADED, holder
        )
        notebook = course.graded(holder, assignment) if holder in recorded else None
        if notebook is None:
            yield standing, None
            continue
        if why := change_in_worksheet(roster, assignment, standing.receipt, rows, is_timed):
            cure = f"Download the submissions, and run: mc-course collect {assignment} ZIP"
            yield replace(standing, why_stale=why, cure=cure), None
            continue
        record, cure = recorded[holder], f"Run: mc-course grade {assignment}"
        if why := inputs.change_since(notebook, holder):
            yield replace(standing, why_stale=why, cure=cure), None
            continue
        try:
            standing.lateness = policy.settle(record)
        except Refused as problem:
            yield replace(standing, why_stale=str(problem), cure=cure), None
            continue
        standing.status = UNMARKED if record.needs_manual_grade else GRADED
        standing.has_old_mark = _waits_on(record, notebook, "queried")
        standing.has_held_test = _waits_on(record, notebook, "faults")
        standing.is_by_this_library = inputs.is_by_this_library(notebook)
        standing.raw_score = record.score
        standing.due, standing.timestamp = record.duedate, record.timestamp
        standing.penalty = sum(it.late_submission_penalty or 0 for it in record.notebooks)
        yield standing, notebook
    gradebook.db.commit()


def _waits_on(record: SubmittedAssignment, notebook: NotebookNode, note: str) -> bool:
    """Whether a cell that this note of the grader names still needs a mark."""
    names = notebook.metadata.get(NOTES, {}).get(note, [])
    grades = (grade for it in record.notebooks if names for grade in it.grades)
    return any(it.needs_manual_grade and it.name in names for it in grades)


def nothing_graded(assignment: str, everyone: Iterable[Standing]) -> CourseError:
    advice = staleness_notes(assignment, everyone) or [f"First run: mc-course grade {assignment}"]
    return CourseError("\n".join(["nothing is graded as it now stands.", *advice]))


def staleness_notes(assignment: str, everyone: Iterable[Standing]) -> list[str]:
    """What to say about scores that were withheld, or that a regrade might change."""
    reasons, held, earlier = defaultdict(list), [], 0
    for it in everyone:
        if it.why_stale:
            reasons[it.why_stale, it.cure].append(it.person.id)
        elif it.has_held_test:
            held.append(it.person.id)
        elif it.has_old_mark:
            why = "an answer or its points have changed since it was marked"
            reasons[why, "Mark it again in Formgrader."].append(it.person.id)
        earlier += not it.is_by_this_library
    notes = [
        printable(f"{assignment}: OUT OF DATE and left out, as {why}: {', '.join(ids)}. {cure}")
        for (why, cure), ids in reasons.items()
    ]
    if held:
        notes.append(
            f"{assignment}: HELD BACK, as a fault in one of your tasks has left a test without a "
            f"score: {printable(', '.join(held))}. See: mc-course grade {assignment}"
        )
    if earlier:
        notes.append(
            f"{assignment}: {earlier} were graded by another version of the library, and keep "
            f"those scores. To grade them by this one, run: mc-course grade {assignment}"
        )
    return notes
