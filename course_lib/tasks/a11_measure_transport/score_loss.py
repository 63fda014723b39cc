"""A surrogate loss whose gradient is the score function estimator."""

from typing import Any

from torch import Tensor

from course_lib.checks import Mistake, Task, Trial, WrongAnswer, tensors
from course_lib.checks.tensors import DETACHED, expect_differentiable
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a11_measure_transport._maps import (
    NEGATED,
    RandomMap,
    RandomTarget,
    base_draws,
    log_normal,
)
from course_lib.tasks.shared_mistakes import SUM_FOR_MEAN

NO_BASELINE = Mistake(
    "no_baseline", "Subtract the mean gap. Without that, the gradient's noise depends on log Z."
)
GAP_ATTACHED = Mistake(
    "gap_attached",
    "Autograd differentiated the gaps too. They are fixed coefficients here, so detach them.",
)
PLAIN_MEAN = Mistake(
    "plain_mean",
    "With x held still, the mean gap has the gradient of the mean of log q, which knows nothing "
    "of the target. Weight each log q by its centred gap.",
)
DIVIDED_BY_N = shared_mistakes.DIVIDED_BY_N.adapted("The mean gap comes from the same draws.")
TWICE_THE_GRADIENT = Mistake(
    "twice_the_gradient", "The gradient is twice too large: differentiating a square gives a 2."
)
NO_GRADIENT = tensors.DETACHED._replace(
    advice="Autograd cannot get from your result to q. Detach the gaps, but not log q itself."
)


def _one_score_loss(trial: Trial, dim: int) -> None:
    backwards, log_p = RandomMap(trial, dim), RandomTarget(trial, dim)

    def log_q(x: Any) -> Tensor:
        z, log_det = backwards(x)
        return log_normal(z) + log_det

    n = int(trial.rng.integers(8, 16))
    x = base_draws(trial, n, dim)
    own, gap = log_q(x), log_q(x) - log_p(x)
    expected = ((gap - gap.mean()).detach() * own).sum() / (n - 1)
    mistakes: dict = {
        DIVIDED_BY_N: lambda: expected * (n - 1) / n,
        SUM_FOR_MEAN: lambda: expected * (n - 1),
        TWICE_THE_GRADIENT: lambda: 2 * expected,
        NEGATED: expected.neg,
        PLAIN_MEAN: gap.mean,
        NO_BASELINE: lambda: (gap.detach() * own).sum() / (n - 1),
        NO_BASELINE._replace(advice=f"{NO_BASELINE.advice} Then divide by n - 1."): (
            (gap.detach() * own).mean
        ),
        GAP_ATTACHED: lambda: ((gap - gap.mean()) * own).sum() / (n - 1),
    }
    result = trial.call(log_q, log_p, x)
    try:
        expect_differentiable(
            trial,
            result,
            expected,
            backwards.parameters,
            "the loss",
            mistakes,
            compare_values=False,
        )
    except WrongAnswer as failure:
        if failure.mistake == DETACHED:  # whose advice, never to detach, would mislead here
            failure.mistake = NO_GRADIENT
        raise


def judge_gradient(trial: Trial) -> None:
    for dim in (2, 3):
        _one_score_loss(trial, dim)


TASK = Task("score_loss(log_q, log_p, x)", "Sharing out the mass", {"gradient": judge_gradient})
