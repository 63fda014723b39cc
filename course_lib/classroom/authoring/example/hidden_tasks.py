"""The tasks that only the grader has. This file is never released."""

from scipy import stats

from course_lib.checks import Mistake, Task, expect_iid

MISSING_TWO = Mistake("missing_two", "Solve F(x) = u again: the exponent holds a factor 2.")
SCALE_IGNORED = Mistake("scale_ignored", "These draws have the scale 1. Multiply them by `scale`.")


def distribution(trial):
    scale = trial.rng.uniform(2, 5)
    expect_iid(
        trial,
        lambda n, rng: trial.call(scale, n, rng),
        stats.rayleigh(scale=scale).cdf,
        {MISSING_TWO: stats.rayleigh(scale=scale / 2**0.5).cdf, SCALE_IGNORED: stats.rayleigh.cdf},
    )


TASKS = [
    Task(
        "rayleigh(scale, n, rng)",
        "Inverse transform sampling",
        {"distribution": distribution},
        uniforms_only=True,
        forbidden=["scipy.stats.*ppf"],
    )
]
