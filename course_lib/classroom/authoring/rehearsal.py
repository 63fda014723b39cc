"""Try an assignment's tasks on many seeds, by the very steps that grade a student."""

import copy
import secrets
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain

from nbformat import NotebookNode, v4

from course_lib import notebooks
from course_lib._cores import usable_cores
from course_lib._errors import CourseError
from course_lib._progress import progress_bar
from course_lib.checks.catalog import TaskSet
from course_lib.checks.runner import SECONDS_PER_PART
from course_lib.classroom.authoring.review import review_tests
from course_lib.classroom.diagnoses import diagnosis_of
from course_lib.classroom.folder import Course
from course_lib.classroom.preprocessors import SandboxedExecute, judges_for
from course_lib.notebooks.scores import error_of
from course_lib.sandbox import submission
from course_lib.sandbox.jobs import Job
from course_lib.sandbox.launch import no_sandbox_warning
from course_lib.tasks.sample_answers import sample_answers

_MARGIN = 3  # that a right answer should keep under the time limit


@dataclass
class _Candidate:
    """One answer to one task, and how it fared."""

    task: str
    name: str
    expression: str  # which gives the function
    source: str = ""  # run after the solution's cells
    mistake: str | None = None  # None for a right answer
    failures: list[tuple[str, str]] = field(default_factory=list)  # by seed: mistake, message
    faults: list[str] = field(default_factory=list)
    notes: str = ""
    slowest: float = 0


def try_tasks(course: Course, assignment: str, n_seeds: int, say: Callable[[str], None]) -> bool:
    """Report on the solution and the sample answers. Return whether all were judged rightly."""
    folder = course.source(assignment)
    if not course.solution(assignment).is_file():
        known = ", ".join(course.known_assignments())
        raise CourseError(f"there is no assignment {assignment!r}. There are: {known}")
    solution = notebooks.read_notebook(course.solution(assignment))
    review = review_tests(solution, folder, assignment)
    if review.faults or not review.checks:
        raise CourseError("\n".join(review.faults) or f"no test of {assignment} calls check")
    expressions = {check.task: check.answer for check in review.checks}
    candidates, warnings = _candidates(course, assignment, expressions)
    tasks, first = TaskSet(folder, assignment), secrets.randbelow(10**6)
    parts = {task: dict.fromkeys(part.name for part in tasks.parts(task)) for task in expressions}
    limits, files = SandboxedExecute(config=course.config).limits, submission.released_files(folder)
    code = [c for c in solution.cells if c.cell_type == "code" and not notebooks.is_test(c)]

    def run(candidate: _Candidate) -> None:
        tests = [
            [_test(candidate, part, seed) for part in parts[candidate.task]]
            for seed in range(first, first + n_seeds)
        ]
        cells = [*copy.deepcopy(code), v4.new_code_cell(candidate.source), *chain(*tests)]
        unhurried = limits._replace(seconds_per_notebook=limits.seconds_per_cell * len(cells))
        done = judges.run(Job(NotebookNode(cells=cells), unhurried, None, files))
        ran = {notebooks.grade_id(cell): cell for cell in done.notebook.cells}
        for names in ([notebooks.grade_id(test) for test in of_seed] for of_seed in tests):
            candidate.slowest = max(candidate.slowest, *(done.seconds.get(n, 0) for n in names))
            for test in [ran[name] for name in names if error_of(ran[name])][:1]:
                diagnosis = diagnosis_of(test)
                candidate.failures.append((diagnosis.mistake if diagnosis else "", error_of(test)))
        candidate.faults = list(dict.fromkeys(done.faults.values()))
        candidate.notes = "".join(f"\nNote: the test {note}." for note in done.notes[:1])
        bar.update()

    with (
        ThreadPoolExecutor(usable_cores()) as pool,
        closing(judges_for(course, assignment, sandbox=not no_sandbox_warning())) as judges,
        progress_bar(len(candidates), "trying") as bar,
    ):
        list(pool.map(run, candidates))
    limit = min(SECONDS_PER_PART, limits.seconds_per_cell)
    problems = list(dict.fromkeys(filter(None, (_problem(c, n_seeds) for c in candidates))))
    warnings += [*review.warnings, *filter(None, (_warning(c, limit) for c in candidates))]
    say("\n".join(_table(candidates, n_seeds)))
    for line in [*(f"\nPROBLEM: {p}" for p in problems), *(f"\nWarning: {w}." for w in warnings)]:
        say(line)
    say(f"\n{assignment}: {'NOT every' if problems else 'every'} answer was judged rightly.")
    return not problems


def _candidates(
    course: Course, assignment: str, expressions: dict[str, str]
) -> tuple[list[_Candidate], list[str]]:
    folder = course.sample_answers(assignment)
    try:
        samples = sample_answers(assignment, root=folder.parent)
    except SyntaxError as error:
        raise CourseError(f"{error.filename}, line {error.lineno}: {error.msg}") from None
    candidates, warnings = [], []
    for task, expression in expressions.items():
        own = [sample for sample in samples if sample.task == task]
        candidates.append(_Candidate(task, "the solution", expression))
        candidates += [_Candidate(task, s.name, task, s.as_cell(), s.mistake) for s in own]
        if all(sample.is_right for sample in own):
            where = (folder / f"{task}.py").relative_to(course.root)
            warnings.append(f"no wrong answer to {task} was tried. Write some in {where}")
    unknown = dict.fromkeys(
        sample.path.name for sample in samples if sample.task not in expressions
    )
    return candidates, warnings + [
        f"{name} is named after no task that is checked" for name in unknown
    ]


def _test(candidate: _Candidate, part: str, seed: int) -> NotebookNode:
    source = f"check({candidate.task!r}, {candidate.expression}, part={part!r}, seed={seed})"
    labels = {"grade": True, "grade_id": f"{candidate.task}-{part}-{seed}", "points": 1}
    return v4.new_code_cell(source, metadata={"nbgrader": labels})


def _table(candidates: list[_Candidate], n_seeds: int) -> list[str]:
    rows = [("task", "answer", "passed", "slowest part", "mistakes named")]
    for candidate in candidates:
        named = Counter(mistake or "none" for mistake, _ in candidate.failures).most_common()
        counts = ", ".join(f"{mistake} ({count})" for mistake, count in named)
        passed = f"{n_seeds - len(candidate.failures)} of {n_seeds}"
        outcome = "the task has a fault" if candidate.faults else counts
        rows.append((candidate.task, candidate.name, passed, f"{candidate.slowest:.2f} s", outcome))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _problem(candidate: _Candidate, n_seeds: int) -> str:
    who, failed = f"{candidate.name}, for {candidate.task},", len(candidate.failures)
    if candidate.faults:
        return "\n".join([f"the task {candidate.task} has a fault:", *candidate.faults[:5]])
    if candidate.mistake is None and failed:
        message = candidate.failures[0][1] + candidate.notes
        return f"{who} failed on {failed} of {n_seeds} seeds:\n{message}"
    if candidate.mistake is not None and failed < n_seeds:
        return (
            f"{who} passed on {n_seeds - failed} of {n_seeds} seeds. "
            "Choose problems on which this mistake shows, or take more draws."
        )
    return ""


def _warning(candidate: _Candidate, time_limit: float) -> str:
    who = f"{candidate.name}, for {candidate.task},"
    others = [message for mistake, message in candidate.failures if mistake != candidate.mistake]
    if candidate.mistake is None and candidate.slowest > time_limit / _MARGIN:
        return (
            f"{who} took {candidate.slowest:.0f} s, and a part may take {time_limit:g} s. "
            "Take fewer draws, or list its callbacks in by_value"
        )
    if candidate.mistake is not None and others and not candidate.faults:
        return f"{who} was not named {candidate.mistake} on {len(others)} seeds:\n{others[0]}"
    return ""
