"""Grade one submission in Gradescope's layout: `python -m course_lib.sandbox.gradescope ROOT`."""

import json
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from course_lib import notebooks
from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib.checks.seeds import grading_seed
from course_lib.notebooks.scores import TaskScore, tally
from course_lib.notebooks.template import Template
from course_lib.sandbox import submission
from course_lib.sandbox.jobs import Job, Setup
from course_lib.sandbox.judges import Judges
from course_lib.sandbox.launch import can_run_as, no_sandbox_warning
from course_lib.sandbox.limits import Limits

SETTINGS_FILE, GRADED_FILE, RELEASE_FOLDER = "settings.json", "graded.ipynb", "release"
TASK_FOLDER = "tasks"

_NOBODY = 65534
_INSTALLED = ("venv", "python")  # by setup.sh
_SHARE_FOR_CELLS = 0.9  # the rest is for Python's own start, and for writing the results


class Settings(NamedTuple):
    assignment: str
    key: str
    limits: dict[str, Any]
    students_own_files: list[str]
    service_seconds: float  # after which Gradescope stops the run and gives 0


def results_for(root: Path) -> dict[str, Any]:
    source, started = root / "source", time.monotonic()
    settings = Settings(**json.loads((source / SETTINGS_FILE).read_bytes()))
    assignment, limits = settings.assignment, Limits(**settings.limits)
    template = Template(
        notebooks.read_notebook(source / RELEASE_FOLDER / f"{assignment}.ipynb"),
        notebooks.read_notebook(source / GRADED_FILE),
        submission.released_files(source / RELEASE_FOLDER),
    )
    try:
        files = submission.read_files(root / "submission", limits)
        repaired = submission.choose_notebook(files, assignment, template, limits)
    except submission.Refused as problem:
        return {"score": 0, "output": f"Not graded: {problem}. Please hand in again."}
    # Students see results at once and may try again, so each attempt gets problems of its own.
    seed = grading_seed(settings.key, submission.digest(files), assignment)
    beside = submission.beside_notebook(files, template.files, settings.students_own_files)
    deadline = started + _SHARE_FOR_CELLS * settings.service_seconds
    with closing(_judges(root, assignment)) as judges:
        run = judges.run(Job(repaired.notebook, limits, seed, beside, deadline))
    for test, fault in run.faults.items():
        print(f"FAULT IN YOUR TASK, so {test} has no score: {fault}")
    score = tally(repaired.notebook)
    notes = [f"Note: {it}." for it in (*repaired.repairs, *repaired.doubts, *run.notes)]
    if score.written_points:
        notes.append(f"The written answer, worth {score.written_points:g} more, is marked by hand.")
    tests = [_test_result(name, task) for name, task in score.tasks.items()]
    return {"tests": tests, "output": "\n".join(notes)}


def _judges(root: Path, assignment: str) -> Judges:
    """What is printed here is seen by the instructor alone."""
    tasks = root / "source" / TASK_FOLDER
    setup, warning = Setup(assignment, tasks if tasks.is_dir() else None), no_sandbox_warning()
    if warning is None:
        return Judges(setup, [root])
    if not can_run_as(_NOBODY):
        print(warning)
        return Judges(setup, None)
    (root / "results").mkdir(exist_ok=True)
    for path in root.iterdir():
        if path.name not in _INSTALLED and not path.is_symlink():
            path.chmod(path.stat().st_mode & 0o700)
    print("Bubblewrap does not work here, so the student's code runs as the user nobody.")
    return Judges(setup._replace(user=_NOBODY), None)


def _test_result(name: str, task: TaskScore) -> dict[str, Any]:
    result = {"name": name, "output": task.problem or "Passed.", "output_format": "text"}
    result["visibility"] = "visible"
    if task.held == task.possible > 0:
        return result
    status = "failed" if task.problem else "passed"
    return result | {"score": task.earned, "max_score": task.possible - task.held, "status": status}


def main(root: Path) -> None:
    try:
        results = results_for(root)
    except CourseError as problem:
        print(problem)
        notice = "Not graded: the autograder could not start. Please tell your instructor."
        results = {"score": 0, "output": notice}
    results |= {"output_format": "text", "stdout_visibility": "hidden"}
    with replacing(root / "results" / "results.json") as path:
        path.write_text(json.dumps(results, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
