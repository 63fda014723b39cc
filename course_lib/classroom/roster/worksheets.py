"""Which of the imported Moodle worksheets is an assignment's own. Its ids fit no other."""

from collections.abc import Iterable

from course_lib.classroom.folder import Course
from course_lib.classroom.receipts import Receipt
from course_lib.classroom.roster.people import Participation, Roster


def worksheet_of(course: Course, roster: Roster, assignment: str) -> str:
    """Return its name, or an empty string if that is not certain.

    The participants' numbers in a download settle it, and so does `roster --assignment`. Failing
    those, it is the only worksheet that is left, if no other assignment could want it.
    """
    if not (worksheets := roster.worksheets()):
        return ""
    ours = shown_by(course.receipts(assignment).values(), roster)
    if len(ours - {""}) == 1:
        return max(ours)
    others = {it: course.receipts(it) for it in course.known_assignments() if it != assignment}
    shown = {name: shown_by(receipts.values(), roster) for name, receipts in others.items()}
    taken = {name for each in shown.values() for name in each}
    chosen = {name: it.worksheet for name, it in roster.assignments.items() if it.worksheet}
    if assignment in chosen:
        return chosen[assignment] if chosen[assignment] not in taken else ""
    left = worksheets.keys() - taken - set(chosen.values())
    has_rival = any(not shown[it] and it not in chosen and others[it] for it in shown)
    return left.pop() if len(left) == 1 and not ours and not has_rival else ""


def how_to_import(assignment: str) -> str:
    return f"Import its grading worksheet with: mc-course roster FILE --assignment {assignment}"


def shown_by(receipts: Iterable[Receipt], roster: Roster) -> set[str]:
    """The worksheets that hold the numbers in the download. An empty name is one not imported."""
    found = set()
    for receipt in receipts:
        person = roster.people.get(receipt.account_of)
        if person and receipt.platform == "moodle":
            row = person.participations.get(receipt.platform_id)
            found.add(row.worksheet if row else "")
    return found


def change_in_worksheet(
    roster: Roster,
    assignment: str,
    receipt: Receipt,
    rows: dict[str, Participation],
    is_timed: bool,
) -> str:
    """How the worksheet's `rows` disagree with a submission that was collected, if they do."""
    theirs = [rows[it] for it in receipt.members or [receipt.account_of] if it in rows]
    if receipt.platform != "moodle" or not theirs:
        return ""
    if receipt.group and not roster.choices(assignment).groups:
        members = sorted(key for key, row in rows.items() if row.group == receipt.group)
        if members != receipt.members:
            return "Moodle's worksheet now gives the group other members"
    times = {it.local_time for it in theirs} - {""}
    if times and receipt.local_time not in times and (receipt.local_time or is_timed):
        return "Moodle's worksheet gives another time than was collected"
    return ""
