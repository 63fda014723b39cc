"""Check an answer to a graded task, or write a task of your own.

`check("box_muller", box_muller)` prints a short pass line or raises `CheckFailed`. A right answer
fails a task with probability at most one in a million. The other names here are for writing tasks,
and so is `course_lib.checks.tensors.expect_differentiable`, which needs torch.
"""

from course_lib.checks.distributions import expect_iid
from course_lib.checks.failure import CheckFailed, WrongAnswer
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array, as_tuple, expect_close
from course_lib.checks.runner import check
from course_lib.checks.task import Task
from course_lib.checks.transitions import expect_transitions
from course_lib.checks.trial import Trial

__all__ = [
    "CheckFailed",
    "Mistake",
    "Task",
    "Trial",
    "WrongAnswer",
    "as_array",
    "as_tuple",
    "check",
    "expect_close",
    "expect_iid",
    "expect_transitions",
]
