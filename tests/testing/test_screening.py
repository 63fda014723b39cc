import numpy as np
import pytest
from scipy import stats

from course_lib.testing.exact import screening
from course_lib.testing.exact.evidence import same_distribution


def test_the_g_statistic_of_two_coins():
    ours, theirs = np.arange(200) < 80, np.arange(500) < 300
    table = [[80, 120], [300, 200]]
    expected = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
    assert screening.g_statistic(ours, theirs) == pytest.approx(expected)


def test_constants_and_infinities_are_no_surprise():
    assert screening.g_statistic(np.full(9, np.inf), np.full(30, np.inf)) == pytest.approx(0)


def test_screening_never_lowers_a_p_value_and_keeps_those_that_matter():
    rng = np.random.default_rng(0)
    shifts = [0, 0, 0.6, 0, 1, 1.2, 1.4, 1.6, 0, 1.8]
    ours = {str(i): rng.normal(shift, 1, 500) for i, shift in enumerate(shifts)}
    theirs = {name: rng.normal(0, 1, 2000) for name in ours}
    screened = np.array([it.p_value for it in screening.same_distributions(ours, theirs)])
    exact = np.array([same_distribution(name, ours[name], theirs[name]).p_value for name in ours])
    assert (screened >= exact).all()
    assert screened.min() == exact.min()
    assert screened[2] == exact[2] < 1e-9
