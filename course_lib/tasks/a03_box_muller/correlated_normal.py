"""Repair: multivariate normal draws by the Cholesky factor."""

from functools import partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import chdtr, ndtr

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, as_array
from course_lib.tasks.shared_mistakes import TRANSPOSED_FACTOR
from course_lib.testing.exact.evidence import (
    Evidence,
    independent,
    independent_draws,
    matches_cdf,
    two_sample_p_value,
)

COVARIANCE_AS_FACTOR = Mistake(
    "covariance_as_factor", "Multiplying by Σ itself gives covariance Σ². Use a square root of Σ."
)
ELEMENTWISE_ROOT = Mistake(
    "elementwise_root", "Roots of single entries do not give a matrix L with LLᵀ = Σ."
)
MEAN_TRANSFORMED = Mistake(
    "mean_transformed", "The mean went through the matrix too. Add it after multiplying."
)
MEAN_LEFT_OUT = Mistake("mean_left_out", "The draws are centred on 0. Add the mean.")


def judge_distribution(trial: Trial) -> None:
    for dim in (3, int(trial.rng.choice([2, 4]))):
        _one_normal(trial, dim)


def _normal_cdf(mean: float, scale: float, x: Array) -> Array:
    return ndtr((x - mean) / scale)


def _one_normal(trial: Trial, dim: int) -> None:
    rng = trial.rng
    mean = np.round(rng.uniform(1, 4, dim) * rng.choice([-1, 1], dim), 1)
    factor = np.tril(rng.uniform(0.6, 1.4, (dim, dim)), -1) + np.diag(rng.uniform(0.4, 0.9, dim))
    factor = np.round(factor, 1)
    covariance = factor @ factor.T
    scales = np.sqrt(np.diag(covariance))

    def tests(x: Array) -> list[Evidence]:
        z = solve_triangular(factor, (x - mean).T, lower=True)
        u = ndtr(z)
        return [
            *(
                matches_cdf(f"column {i}", x[:, i], partial(_normal_cdf, mean[i], scales[i]))
                for i in range(dim)
            ),
            *(
                independent(f"entries {j} and {i} of L⁻¹(x - mean)", u[j], u[i])
                for i in range(dim)
                for j in range(i)
            ),
            matches_cdf("the squared length of L⁻¹(x - mean)", (z**2).sum(0), partial(chdtr, dim)),
            independent_draws("draws in column 0", u[0]),
        ]

    def made_by(x: Array, shift: Array | float, matrix: Array) -> float:
        return two_sample_p_value(x, shift + rng.standard_normal(x.shape) @ matrix.T)

    trial.expect_distribution(
        lambda n, rng: as_array(trial.call(mean, covariance, n, rng), (n, dim)),
        tests,
        10_001,
        {
            TRANSPOSED_FACTOR: lambda x: made_by(x, mean, factor.T),
            COVARIANCE_AS_FACTOR: lambda x: made_by(x, mean, covariance),
            ELEMENTWISE_ROOT: lambda x: max(
                made_by(x, mean, np.sqrt(covariance)), made_by(x, mean, np.diag(scales))
            ),
            MEAN_TRANSFORMED: lambda x: made_by(x, factor @ mean, factor),
            MEAN_LEFT_OUT: lambda x: made_by(x, 0, factor),
        },
    )


TASK = Task(
    "correlated_normal(mean, covariance, n, rng)",
    "Correlated normals",
    {"distribution": judge_distribution},
    forbidden=("scipy.stats._multivariate.*",),
    forbidden_draws=("multivariate_normal",),
    may_use=("box_muller", "polar"),
)
