import numpy as np
import pytest
from scipy import stats

from course_lib.testing.exact.tails import smaller_tail


@pytest.mark.parametrize(
    ("total", "n"), [(2, 1), (9, 4), (500, 100), (60_000, 12_000), (4000, 3990)]
)
def test_it_agrees_with_scipy_from_the_centre_to_the_far_tails(total, n):
    rng = np.random.default_rng(0)
    marked = np.r_[0, total, np.geomspace(1, total, 150).astype(int)]
    distribution = stats.hypergeom(total, marked, n)
    spread = np.sqrt(marked * n / total * (1 - marked / total)) + 1
    count = np.rint(marked * n / total + 3 * spread * rng.standard_normal(len(marked)))
    count = np.clip(count, *distribution.support()).astype(int)
    expected = np.minimum(distribution.cdf(count), distribution.sf(count - 1))
    np.testing.assert_allclose(smaller_tail(count, total, marked, n), expected, 1e-7, 1e-20)
