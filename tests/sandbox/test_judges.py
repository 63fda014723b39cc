"""The judges' processes, forked as on Linux or started one by one as elsewhere."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from course_lib._errors import CourseError
from course_lib.notebooks.scores import error_of
from course_lib.sandbox import judges as module
from course_lib.sandbox.course_judges import course_judges, early_judges
from course_lib.sandbox.jobs import Setup
from tests.sandbox.helpers import judges_of, run_cells

TASKS = """
import os, time
from pathlib import Path
from course_lib.checks import Task, expect_close

def meets_another(trial):
    Path(f"{os.getpid()}.pid").touch()
    while len(list(Path().glob("*.pid"))) < 2:
        time.sleep(0.05)
    expect_close(trial.call(2), 4)

TASKS = [Task("double(x)", "", {"meets": meets_another, "dies": lambda trial: os._exit(1)})]
"""


@pytest.mark.parametrize("can_fork", sorted({False, module._CAN_FORK}))
def test_they_run_side_by_side_are_replaced_and_end_with_the_run(tmp_path, monkeypatch, can_fork):
    monkeypatch.setattr(module, "_CAN_FORK", can_fork)
    (tmp_path / "hidden_tasks.py").write_text(TASKS)

    def verdict(part, factor):
        test = f"check('double', lambda x: {factor} * x, part={part!r})"
        return error_of(run_cells(judges, ("test", test))[1]["test"])

    with closing(module.Judges(Setup("own", tmp_path), None)) as judges:
        with ThreadPoolExecutor(2) as pool:
            right, wrong = pool.map(verdict, ["meets"] * 2, [2, 3])
        assert not right and "to be 4" in wrong
        for _ in range(2):
            with pytest.raises(CourseError, match="the judge's process ended"):
                verdict("dies", 2)
        assert not verdict("meets", 2)
    pids = [int(path.stem) for path in tmp_path.glob("*.pid")]
    assert len(pids) == 3
    assert not any(map(psutil.pid_exists, pids))


@pytest.mark.parametrize("source_directory", ["solutions", "source"])
def test_judges_started_early_are_used_only_for_the_default_layout(tmp_path, source_directory):
    for folder, factor in (("solutions", 2), ("source", 3)):
        (tmp_path / folder / "own").mkdir(parents=True)
        (tmp_path / folder / "own" / "tasks.py").write_text(
            "from course_lib.checks import Task, expect_close\n"
            f"TASKS = [Task('f(x)', '', {{'a': lambda t: expect_close(t.call(1), {factor})}})]"
        )
    source = tmp_path / source_directory / "own"
    with (
        early_judges("own", tmp_path, sandbox=False) as early,
        closing(course_judges("own", tmp_path, source, False, early)) as judges,
    ):
        test = run_cells(judges, ("test", "check('f', lambda x: 2 * x)"))[1]["test"]
    is_default = source_directory == "solutions"
    assert (judges is early) == is_default
    assert ("to be 3" not in error_of(test)) == is_default


CALLS_BACK = """
import os
from course_lib.checks import Task

def cores():
    return tuple(sorted(os.sched_getaffinity(0)))

def many_calls(trial):
    before = cores()
    students_before, judges, students = trial.call(cores)
    assert before == students_before == {everywhere}
    assert judges == students and len(judges) == 1

TASKS = [Task("f(g)", "", {{"only": many_calls}})]
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can pin a process")
def test_many_callbacks_bring_both_processes_to_one_core_for_that_part(tmp_path):
    everywhere = tuple(sorted(os.sched_getaffinity(0)))
    (tmp_path / "hidden_tasks.py").write_text(CALLS_BACK.format(everywhere=everywhere))
    answer = (
        "import os\n"
        "mine = lambda: tuple(sorted(os.sched_getaffinity(0)))\n"
        "f = lambda g: (mine(), [g() for _ in range(200)][-1], mine())"
    )
    with judges_of("own", tmp_path) as judges:
        run, tests = run_cells(judges, answer, *[(name, "check('f', f)") for name in "ab"])
    assert run.faults == {} and [error_of(test) for test in tests.values()] == ["", ""]
