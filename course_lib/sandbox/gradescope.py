"""Grade one submission in Gradescope's layout: `python -m course_lib.sandbox.gradescope ROOT`."""

import json
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from course_lib import notebooks
from course_lib._files import replacing
from course_lib.checks.seeds import grading_seed
from course_lib.notebooks.scores import tally
from course_lib.notebooks.template import Template
from course_lib.sandbox import submission
from course_lib.sandbox.execute import Execution, WorkerUnavailable
from course_lib.sandbox.launch import Launcher, SandboxLauncher, no_sandbox_warning
from course_lib.sandbox.limits import Limits

SETTINGS_FILE, GRADED_FILE, RELEASE_FOLDER = "settings.json", "graded.ipynb", "release"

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
    if warning := no_sandbox_warning():
        print(warning)  # only the instructor sees this
    # Students see results at once and may try again, so each attempt gets problems of its own.
    seed = grading_seed(settings.key, submission.digest(files), assignment)
    beside = submission.beside_notebook(files, template.files, settings.students_own_files)
    deadline = started + _SHARE_FOR_CELLS * settings.service_seconds
    with closing(
        Launcher(assignment) if warning else SandboxLauncher(assignment, [root])
    ) as launcher:
        execution = Execution(launcher, limits, seed, beside, deadline)
        execution.run(repaired.notebook)
    score = tally(repaired.notebook)
    notes = [f"Note: {it}." for it in (*repaired.repairs, *repaired.doubts, *execution.notes())]
    if score.written_points:
        notes.append(f"The written answer, worth {score.written_points:g} more, is marked by hand.")
    tests = [
        {
            "name": name,
            "score": task.earned,
            "max_score": task.possible,
            "status": "failed" if task.problem else "passed",
            "output": task.problem or "Passed.",
            "output_format": "text",
            "visibility": "visible",
        }
        for name, task in score.tasks.items()
    ]
    return {"tests": tests, "output": "\n".join(notes)}


def main(root: Path) -> None:
    try:
        results = results_for(root)
    except WorkerUnavailable as problem:
        print(problem)
        notice = "Not graded: the autograder could not start. Please tell your instructor."
        results = {"score": 0, "output": notice}
    results |= {"output_format": "text", "stdout_visibility": "hidden"}
    with replacing(root / "results" / "results.json") as path:
        path.write_text(json.dumps(results, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
