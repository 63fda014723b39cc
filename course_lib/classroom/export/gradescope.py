"""An autograder for Gradescope. `course_lib.sandbox.gradescope` is the part that runs there."""

import json
import zipfile
from collections.abc import Callable
from contextlib import closing
from importlib import metadata
from pathlib import Path

import nbformat

from course_lib._errors import CourseError
from course_lib._files import replacing
from course_lib.checks.catalog import TaskSet
from course_lib.checks.seeds import grading_seed
from course_lib.classroom.authoring.review import failures_of_solution, require_sound_tests
from course_lib.classroom.export.wheel import student_wheel
from course_lib.classroom.folder import Course
from course_lib.classroom.preprocessors import inputs_of, judges_for
from course_lib.classroom.secret import read_secret
from course_lib.sandbox.gradescope import (
    GRADED_FILE,
    RELEASE_FOLDER,
    SETTINGS_FILE,
    TASK_FOLDER,
    Settings,
)

_SETUP = """\
#!/usr/bin/env bash
set -euo pipefail
cd "${AUTOGRADER_ROOT:-/autograder}/source"
if ! command -v bwrap; then
  (apt-get update && apt-get install --yes bubblewrap) || echo "NO SANDBOX: bubblewrap is missing"
fi
if ! python3 -c 'import tomllib' || ! python3 -m venv ../venv; then  # tomllib came with 3.11
  python3 -m pip install uv  # which can fetch a newer Python
  # Outside root's home, so that an unprivileged user can run the student's code.
  UV_PYTHON_INSTALL_DIR="$PWD/../python" python3 -m uv venv --clear --seed --python 3.12 ../venv
fi
../venv/bin/python -m pip install --quiet --requirement requirements.txt
"""
_RUN = """\
#!/usr/bin/env bash
root="${AUTOGRADER_ROOT:-/autograder}"
exec "$root/venv/bin/python" -P -m course_lib.sandbox.gradescope "$root"
"""


def write_autograder(
    course: Course,
    assignment: str,
    out: Path,
    service_seconds: float,
    announce: Callable[[str], None],
) -> None:
    course.require_assignment(assignment)
    inputs = inputs_of(course, assignment)
    require_sound_tests(course, assignment, inputs.template, announce)
    if inputs.task_files:
        with closing(judges_for(course, assignment, sandbox=False)) as judges:
            solution = course.solution(assignment)
            for test, why in failures_of_solution(judges, solution, inputs.limits).items():
                raise CourseError(f"no autograder was written, because of {test}. {why}")
    # Derived for this one use, so that the course's secret stays at home.
    key = str(grading_seed(read_secret(course.root), "/gradescope", assignment))
    theirs = course.students_own_files(assignment)
    settings = Settings(assignment, key, inputs.limits._asdict(), theirs, service_seconds)
    wheel, content = student_wheel(course.root / course.directory.release_directory)
    needs_torch = TaskSet(course.source(assignment), assignment).needs_torch
    pinned = ["numpy", "scipy", *["torch"] * needs_torch]
    requirements = [f"./{wheel}{'[neural]' * needs_torch}"]
    requirements += [f"{it}=={metadata.version(it).partition('+')[0]}" for it in pinned]
    files = {
        "setup.sh": _SETUP,
        "run_autograder": _RUN,
        "requirements.txt": "\n".join(requirements) + "\n",
        wheel: content,
        SETTINGS_FILE: json.dumps(settings._asdict(), indent=1),
        GRADED_FILE: nbformat.writes(inputs.template.graded),
        f"{RELEASE_FOLDER}/{assignment}.ipynb": nbformat.writes(inputs.template.released),
        **{f"{RELEASE_FOLDER}/{name}": data for name, data in inputs.template.files.items()},
        **{f"{TASK_FOLDER}/{name}": data for name, data in inputs.task_files.items()},
    }
    with replacing(out) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, data in files.items():
            info = zipfile.ZipInfo(name)
            info.external_attr = (
                0o100755 if name in ("setup.sh", "run_autograder") else 0o100644
            ) << 16
            info.create_system = 3  # Unix, or the modes would be ignored
            archive.writestr(info, data)
