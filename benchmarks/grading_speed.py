"""`mc-course grade` beside unconfigured nbgrader: `python benchmarks/grading_speed.py`.

Both grade the same synthetic class. Each of its answers is a sample answer chosen at random:
80% right, in any style, 15% wrong and 5% left blank. `--scaling` compares 100 students with 1,000.
`--alone` times the whole command on one submission, the solution. `--margin` times each part of
each right sample answer in the sandbox, and `--round-trip` a live callback.
"""

import argparse
import copy
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
from nbformat import v4
from nbgrader.api import Gradebook

from course_lib import notebooks
from course_lib.checks import catalog
from course_lib.checks.runner import SECONDS_PER_PART
from course_lib.classroom.config import COURSE_ID
from course_lib.classroom.course import create_course
from course_lib.classroom.folder import Course
from course_lib.classroom.preprocessors import inputs_of, judges_for
from course_lib.classroom.synthetic import sample_cells, submit
from course_lib.sandbox.jobs import Job
from course_lib.sandbox.limits import Limits
from course_lib.tasks.sample_answers import sample_answers

MARGIN_SEEDS, CALLBACK_CALLS = 3, 10_000
CALLBACK_TASK = """import numpy as np
from course_lib.checks import Task
def judge(trial):
    trial.call(lambda x, rng: x + rng.normal(size=2), np.zeros(2), trial.rng)
TASKS = [Task("f(g, x, rng)", "", {"only": judge})]
"""

# Only where the folders are.
UNCONFIGURED = """c = get_config()
c.CourseDirectory.course_id = "monte-carlo"
c.CourseDirectory.source_directory = "solutions"
c.CourseDirectory.release_directory = "exercises"
"""


def make_class(blank: Path, folder: Path, assignment: str, size: int) -> Path:
    shutil.copytree(blank, folder)
    right, wrong = (sample_cells(assignment, right=it) for it in (True, False))
    for student in range(size):
        chooser, answers = random.Random(student % 100), dict[str, str]()
        for task in right:
            (pool,) = chooser.choices([right[task], wrong[task], []], [80, 15, 5])
            answers |= {task: chooser.choice(pool)} if pool else {}
        submit(folder, f"s{student:04}", assignment, answers)
    return folder


def measure(
    folder: Path, module: str, *arguments: str, memory: bool = False
) -> tuple[float, float]:
    """Run a command, and return its seconds and the peak megabytes of all its processes.

    Watching the memory slows the processes, so it is done only on request.
    """
    start, peak = time.perf_counter(), 0
    with (folder / "log.txt").open("w") as log:
        command = [sys.executable, "-m", module, *arguments]
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)
        while memory and process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(it.memory_full_info().pss for it in family))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.5)
    if process.wait():
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, peak / 2**20


def scores(folder: Path, assignment: str) -> dict[str, float]:
    with Gradebook(f"sqlite:///{folder / 'gradebook.db'}", COURSE_ID) as gradebook:
        return {it.student_id: it.code_score for it in gradebook.assignment_submissions(assignment)}


def compare(blank: Path, assignment: str, size: int) -> None:
    """Ours is timed before and after nbgrader's long run, since a computer's speed drifts."""
    ungraded = make_class(blank, blank.with_name(assignment), assignment, size)
    stock, *ours = (
        Path(shutil.copytree(ungraded, blank.with_name(f"{assignment}-{i}"))) for i in range(5)
    )
    (stock / "nbgrader_config.py").write_text(UNCONFIGURED, encoding="utf-8")

    def grade(folder: Path) -> float:
        return measure(folder, "course_lib.cli", "grade", assignment)[0]

    times = [grade(folder) for folder in ours[:2]]
    slow, _ = measure(stock, "nbgrader", "autograde", assignment)
    times += [grade(folder) for folder in ours[2:]]
    fast, again = statistics.median(times), grade(ours[0])
    same = len(scores(ours[0], assignment).items() & scores(stock, assignment).items())
    print(
        f"{assignment}, {size} students: nbgrader {slow:.0f} s, mc-course {fast:.1f} s "
        f"({min(times):.1f} to {max(times):.1f}), ratio {slow / fast:.1f}. "
        f"Same score for {same}. A rerun takes {again:.1f} s.",
        flush=True,
    )


def scale(blank: Path, assignment: str, size: int) -> None:
    results = []
    for count in (size, 10 * size):
        folder = make_class(blank, blank.with_name(f"scale-{count}"), assignment, count)
        results.append(measure(folder, "course_lib.cli", "grade", assignment, memory=True))
        print(f"{assignment}, {count} students: {results[-1][0]:.0f} s, {results[-1][1]:.0f} MB")
    time_ratio, memory_ratio = (large / small for small, large in zip(*results, strict=True))
    print(f"Ten times the students: {time_ratio:.1f} times the time, {memory_ratio:.2f} the memory")


def alone(blank: Path, assignment: str, _: int) -> None:
    shutil.copytree(blank / "solutions" / assignment, blank / "submitted" / "s" / assignment)
    seconds, _memory = measure(blank, "course_lib.cli", "grade", assignment)
    print(f"{assignment}: {seconds:.1f} s for {scores(blank, assignment)['s']:g} points")


def margin(blank: Path, assignment: str, _: int) -> None:
    course, times = Course.open(blank), []
    inputs = inputs_of(course, assignment)
    with closing(judges_for(course, assignment, sandbox=True)) as judges:
        for answer in (it for it in sample_answers(assignment) if it.is_right):
            notebook = copy.deepcopy(inputs.template.graded)
            cells = {notebooks.grade_id(cell): cell for cell in notebook.cells}
            tests = [it for it in cells if it and it.startswith(f"{answer.task}-")]
            notebook.cells = [cells["setup"], v4.new_code_cell(answer.as_cell())]
            notebook.cells += [cells[name] for name in tests]
            for seed in range(MARGIN_SEEDS):
                run = judges.run(Job(notebook, inputs.limits, seed, {}))
                times += [(run.seconds[name], f"{answer}, in {name}") for name in tests]
    seconds, which = max(times)
    print(
        f"{assignment}: {seconds:.1f} s for {which}: a margin of {SECONDS_PER_PART / seconds:.1f}"
    )


def round_trip(blank: Path, assignment: str, _: int) -> None:
    course = Course.open(blank)
    (course.source(assignment) / "hidden_tasks.py").write_text(CALLBACK_TASK, encoding="utf-8")
    source = f"check('f', lambda g, x, rng: [g(x, rng) for _ in range({CALLBACK_CALLS})])"
    test = v4.new_code_cell(source, metadata={"nbgrader": {"grade": True, "grade_id": "f"}})
    job = Job(v4.new_notebook(), Limits(), 0, {})
    with closing(judges_for(course, assignment, sandbox=True)) as judges:
        job.notebook.cells = [test]
        times = sorted(1e6 * judges.run(job).seconds["f"] / CALLBACK_CALLS for _ in range(5))
    print(f"One call of a live callback: {times[2]:.0f} µs ({times[0]:.0f} to {times[-1]:.0f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignments", nargs="*", metavar="ASSIGNMENT")
    parser.add_argument("--students", type=int, default=100)
    parser.add_argument("--scaling", dest="run", action="store_const", const=scale, default=compare)
    parser.add_argument("--alone", dest="run", action="store_const", const=alone)
    parser.add_argument("--margin", dest="run", action="store_const", const=margin)
    parser.add_argument("--round-trip", dest="run", action="store_const", const=round_trip)
    options = parser.parse_args()
    usual = {
        compare: ["03-box-muller", "12-normalizing-flows"],
        scale: ["12-normalizing-flows"],
        alone: catalog.assignments(),
        margin: catalog.assignments(),
        round_trip: ["03-box-muller"],
    }[options.run]
    with tempfile.TemporaryDirectory() as scratch:
        blank = Path(scratch, "blank")
        create_course(blank)
        for assignment in options.assignments or usual:
            options.run(blank, assignment, options.students)


if __name__ == "__main__":
    main()
