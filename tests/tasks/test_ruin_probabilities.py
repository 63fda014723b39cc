"""The quadrature behind assignment 5's apply task, against a closed form and plain simulation."""

import numpy as np
import pytest

from course_lib.tasks.a05_importance_sampling.ruinous_claims import _Problem


@pytest.mark.parametrize("t", [10, 1e3, 1e4])
def test_the_closed_form_for_exponent_one(t):
    problem = _Problem(1, t)
    np.testing.assert_allclose(problem.probability(), 2 / t + 2 * np.log(t - 1) / t**2)
    np.testing.assert_allclose(problem.probability_within(t), (2 * np.log(t - 1) + 1) / t**2)


@pytest.mark.parametrize("exponent", [0.6, 2.0])
def test_every_region_matches_plain_simulation(exponent):
    problem, n = _Problem(exponent, 10), 1_000_000
    claims = 1 + np.random.default_rng(0).pareto(exponent, (n, 2))
    for name, (inside, p) in problem.regions(claims).items():
        share = np.mean(inside & problem.ruined(claims))
        assert abs(share - p) < 4.5 * np.sqrt(p * (1 - p) / n), name
