"""Which of the imported Moodle worksheets is an assignment's own. Its ids fit no other."""

from course_lib.classroom.folder import Course
from course_lib.classroom.roster.people import Roster


def worksheet_of(course: Course, roster: Roster, assignment: str) -> str:
    """Return its name, or an empty string if that is not certain.

    The participants' numbers in a download settle it, and so does `roster --assignment`. Failing
    those, it is the only worksheet that is left, if no other assignment could want it.
    """
    shown = {it: _shown_by_receipts(course, roster, it) for it in course.known_assignments()}
    ours = shown.pop(assignment)
    if len(ours - {""}) == 1:
        return max(ours)
    taken = {name for each in shown.values() for name in each}
    chosen = {name: it.worksheet for name, it in roster.assignments.items() if it.worksheet}
    if assignment in chosen:
        return chosen[assignment] if chosen[assignment] not in taken else ""
    left = roster.worksheets().keys() - taken - set(chosen.values())
    has_rival = any(not shown[it] and it not in chosen and course.submitters(it) for it in shown)
    return left.pop() if len(left) == 1 and not ours and not has_rival else ""


def how_to_import(assignment: str) -> str:
    return f"Import its grading worksheet with: mc-course roster FILE --assignment {assignment}"


def _shown_by_receipts(course: Course, roster: Roster, assignment: str) -> set[str]:
    """The worksheets that hold the numbers in the download. An empty name is one not imported."""
    found = set()
    for receipt in course.receipts(assignment).values():
        person = roster.people.get(receipt.account_of)
        if person and receipt.platform == "moodle":
            row = person.participations.get(receipt.platform_id)
            found.add(row.worksheet if row else "")
    return found
