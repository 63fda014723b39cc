"""A judge in its own process gives the verdicts that `check` gives in a student's notebook.

`tests/tasks/test_sample_answers.py` asks the same of `check`, on the same seed.
"""

import pytest

from course_lib.checks import catalog
from course_lib.classroom.diagnoses import diagnosis_of
from course_lib.notebooks.scores import error_of
from course_lib.tasks.sample_answers import sample_answers
from tests.sandbox.helpers import judges_of, run_cells


@pytest.mark.slow
@pytest.mark.parametrize("assignment", catalog.assignments())
def test_every_sample_answer_gets_its_verdict_and_its_mistake(assignment):
    answers, cells = sample_answers(assignment), []
    for answer in answers:
        cells += [answer.as_cell(), (str(answer), f"check({answer.task!r}, {answer.task}, seed=0)")]
    with judges_of(assignment) as judges:
        run, tests = run_cells(judges, *cells)
    assert run.notes == [] and run.faults == {}
    seen = {name: error_of(test) and diagnosis_of(test).mistake for name, test in tests.items()}
    assert seen == {str(answer): answer.mistake or "" for answer in answers}
