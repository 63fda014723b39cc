import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from course_lib import direct
from course_lib.checks.generators import ExtremeGenerator

quick = settings(derandomize=True, deadline=None)


@quick
@given(st.floats(0.01, 0.99), st.floats(0.01, 0.99))
def test_the_jacobian_determinant_is_minus_two_pi_over_u1(u1, u2):
    u, h = np.array([u1, u2]), 1e-6 * np.eye(2)
    jacobian = (direct.box_muller_transform(u + h) - direct.box_muller_transform(u - h)) / 2e-6
    assert np.linalg.det(jacobian) == pytest.approx(-2 * np.pi / u1, rel=1e-6)


@pytest.mark.parametrize("sampler", [direct.box_muller, direct.polar])
def test_pairs_are_independent_standard_normals(sampler):
    x = sampler(200_000, np.random.default_rng(0))
    for values in (x[:, 0], x[:, 1], x.sum(axis=1) / np.sqrt(2)):
        assert stats.kstest(values, "norm").pvalue > 1e-5
    assert stats.kstest((x**2).sum(axis=1), stats.chi2(2).cdf).pvalue > 1e-5
    assert stats.binomtest(int((np.abs(x) > 3).sum()), x.size, 2 * stats.norm.sf(3)).pvalue > 1e-5


@pytest.mark.parametrize("sampler", [direct.box_muller, direct.polar])
@pytest.mark.parametrize("n", [0, 1, 999])
def test_extreme_uniforms_give_exactly_n_finite_pairs(sampler, n):
    x = sampler(n, ExtremeGenerator(np.random.PCG64(0)))
    assert x.shape == (n, 2) and np.isfinite(x).all()


def test_correlated_normals_have_the_mean_and_covariance_asked_for():
    mean, n = np.array([1.0, -2.0, 0.5]), 100_001
    covariance = np.array([[4.0, 1.8, -0.5], [1.8, 1.0, 0.0], [-0.5, 0.0, 0.9]])
    x = direct.correlated_normal(mean, covariance, n, np.random.default_rng(0))
    variances = np.diag(covariance)
    assert (np.abs(x.mean(axis=0) - mean) < 4.5 * np.sqrt(variances / n)).all()
    errors = np.sqrt((np.outer(variances, variances) + covariance**2) / n)
    assert (np.abs(np.cov(x.T) - covariance) < 4.5 * errors).all()


@pytest.mark.parametrize(
    ("covariance", "cause"),
    [
        ([[1, 2], [2, 1]], "positive definite"),
        ([[1, 0.5], [0, 1]], "symmetric"),
        (np.eye(3), "shape"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
    ],
)
def test_a_bad_covariance_is_refused(covariance, cause):
    with pytest.raises(ValueError, match=cause):
        direct.correlated_normal([0, 0], covariance, 5, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("u", "cause"), [([0, 0.5], "exactly 0"), ([1.5, 0.5], "between 0 and 1"), ([0.5], "shape")]
)
def test_a_point_outside_the_square_is_refused(u, cause):
    with pytest.raises(ValueError, match=cause):
        direct.box_muller_transform(u)
