"""A base distribution whose tails give bounded weights."""

import reprlib
from collections.abc import Callable
from typing import Any

from torch import Tensor

from course_lib.checks import Mistake, Task, Trial, WrongAnswer, as_array, expect_close
from course_lib.checks.mistakes import RETURNED_NONE
from course_lib.neural import StandardNormal, StudentT

LIGHT_TAILED_BASE = Mistake(
    "light_tailed_base",
    "The base's tails fall faster than the integrand's, so the weights grow without bound. "
    "Training cannot mend that. Compare the power at which a t density falls with `power`.",
)
POWER_FOR_DF = Mistake(
    "power_for_df", "A t density with ν degrees of freedom does not fall as |y| to the power -ν."
)
ONLY_FINITE_VARIANCE = Mistake(
    "only_finite_variance",
    "That is the edge at which the variance becomes infinite. Bounded weights ask for more.",
)
NEEDLESSLY_HEAVY = Mistake(
    "needlessly_heavy", "The weights are bounded, but lighter tails would do and waste less."
)


def _df_of_base(answer: Callable[..., Any], dim: int, power: float) -> Tensor:
    base = answer(dim, power)
    if isinstance(base, StandardNormal):
        raise WrongAnswer("a base that gives bounded weights", "a normal one", LIGHT_TAILED_BASE)
    if not isinstance(base, StudentT):
        mistake = RETURNED_NONE if base is None else None
        raise WrongAnswer("a StandardNormal or a StudentT", reprlib.repr(base), mistake)
    if base.dim != dim:
        raise WrongAnswer(f"a base with {dim} coordinates", f"one with {base.dim}")
    return base.log_df.exp()


def judge_tails(trial: Trial) -> None:
    for low, high in ((1.3, 1.9), (2.2, 2.8), (3.2, 7)):
        dim, power = int(trial.rng.integers(1, 6)), float(trial.rng.uniform(low, high))
        df = as_array(trial.call(dim, power, adapter=_df_of_base), (dim,), "the degrees of freedom")
        candidates = {POWER_FOR_DF: power, ONLY_FINITE_VARIANCE: 2 * power - 2}
        try:
            expect_close(df.max(), power - 1, "the degrees of freedom", candidates, rtol=1e-4)
            expect_close(df.min(), power - 1, "the degrees of freedom", rtol=1e-4)
        except WrongAnswer as failure:
            side = LIGHT_TAILED_BASE if df.max() > power - 1 + 1e-3 else NEEDLESSLY_HEAVY
            failure.mistake = failure.mistake or side
            raise


TASK = Task(
    "safe_base(dim, power)", "Tails that are too light", {"tails": judge_tails}, may_use=("*",)
)
