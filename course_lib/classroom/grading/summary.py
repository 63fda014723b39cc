"""What `mc-course grade` says when it has finished."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from course_lib._text import printable, printable_lines

GRADED, UNCHANGED, NOT_GRADED = "graded", "unchanged", "not graded"


@dataclass
class Outcome:
    student: str
    status: str
    repairs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    unmarked: int = 0
    lateness: str = ""
    faults: dict[str, str] = field(default_factory=dict)  # by the test that each left unscored


def summarise(assignment: str, outcomes: list[Outcome]) -> str:
    counts = Counter(outcome.status for outcome in outcomes)
    totals = ", ".join(f"{counts[it]} {it}" for it in (GRADED, UNCHANGED, NOT_GRADED))
    graded = [it for it in outcomes if it.status != NOT_GRADED]
    sections = {
        "Repaired, and graded as usual:": {it.student: it.repairs for it in graded},
        "Late:": {it.student: [it.lateness] for it in graded if it.lateness},
        "Graded, but worth a look:": {it.student: it.doubts for it in graded},
        "NOT GRADED:": {it.student: it.doubts for it in outcomes if it.status == NOT_GRADED},
    }
    lines = []
    for title, notes in sections.items():
        rows = [printable(f"  {student}: {note}") for student in notes for note in notes[student]]
        lines += [title, *rows, ""] if rows else []
    lines += _faults(assignment, outcomes)
    lines.append(f"{assignment}: {totals}.")
    if unmarked := sum(outcome.unmarked for outcome in outcomes):
        lines.append(f"Written answers waiting for a mark in Formgrader: {unmarked}.")
    return "\n".join(lines)


def _faults(assignment: str, outcomes: list[Outcome]) -> list[str]:
    students = defaultdict(list)
    for outcome in outcomes:
        for test, fault in outcome.faults.items():
            students[test, fault].append(outcome.student)
    rows = [
        f"  {test}, for {printable(', '.join(ids))}:\n    {printable_lines(fault)}"
        for (test, fault), ids in students.items()
    ]
    advice = (
        "These tests have no score, and those students' grades are held back. Mend the task and "
        f"run `mc-course grade {assignment}`, or mark the tests in Formgrader."
    )
    return ["FAULTS IN YOUR OWN TASKS:", *rows, advice, ""] if rows else []
