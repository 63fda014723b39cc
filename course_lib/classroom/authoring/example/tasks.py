"""The tasks that students can check for themselves. This file goes out with the release."""

from course_lib.checks import Mistake, Task, expect_close

DIVIDED_BY_N = Mistake("divided_by_n", "Divide by n - 1. NumPy does so if it is given ddof=1.")
NOT_CENTRED = Mistake("not_centred", "Subtract the mean before you square.")


def values(trial):
    for n in (20, 3):
        x = trial.rng.normal(5, 2, size=n)
        mistakes = {DIVIDED_BY_N: x.var(), NOT_CENTRED: (x**2).sum() / (n - 1)}
        expect_close(trial.call(x), x.var(ddof=1), "the variance", mistakes)


TASKS = [Task("sample_variance(x)", "Estimating a variance", {"values": values})]
