"""The effective sample size of importance weights."""

import numpy as np
from scipy.special import logsumexp, softmax

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, as_array, expect_close
from course_lib.checks.attribution import nearest
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a05_importance_sampling._estimates import (
    ordinary_and_extreme,
    unnormalised_weights,
)
from course_lib.tasks.a05_importance_sampling._weights import LOGS_AS_WEIGHTS

NOT_NORMALISED = shared_mistakes.NOT_NORMALISED.adapted(
    "1 / Σw² is the effective sample size only for weights that sum to 1."
)
SUM_NOT_SQUARED = Mistake(
    "sum_not_squared",
    "Square the sum on top. Doubling every weight must leave the result as it was.",
)
SHARE_FOR_COUNT = shared_mistakes.SHARE_FOR_COUNT.adapted("Equal weights should give n.")
SQUARED_LOGS = Mistake("squared_logs", "The log of a squared weight is twice its log weight.")
RECIPROCAL = Mistake(
    "reciprocal", "That is the sum of the squared normalised weights. Take its reciprocal."
)


def _effective_sample_size(trial: Trial, log_weights: Array) -> None:
    expected = 1 / np.sum(softmax(log_weights) ** 2)
    seen = as_array(trial.call(log_weights), (), "the effective sample size", finite=None)
    unscaled = unnormalised_weights(log_weights)
    expect_close(
        seen,
        expected,
        "the effective sample size",
        {
            NOT_NORMALISED: nearest(seen, *(1 / (w @ w) for w in unscaled)),
            SUM_NOT_SQUARED: nearest(seen, *(w.sum() / (w @ w) for w in unscaled)),
            SHARE_FOR_COUNT: expected / len(log_weights),
            RECIPROCAL: 1 / expected,
            SQUARED_LOGS: np.exp(2 * logsumexp(log_weights) - logsumexp(log_weights**2)),
            LOGS_AS_WEIGHTS: log_weights.sum() ** 2 / np.sum(log_weights**2),
        },
        rtol=1e-6,
    )


TASK = Task(
    "effective_sample_size(log_weights)",
    "Effective sample size",
    ordinary_and_extreme(_effective_sample_size),
)
