"""Compare two samples in many statistics, and spend exact tests only on those that look unequal.

An exact test costs about twenty rough ones. A statistic that is passed over gets the p-value 1, and
raising a p-value cannot wrong a right answer, so the error rate holds however rough the screen is.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import xlogy

from course_lib._types import Array
from course_lib.testing.exact.evidence import LEVELS, Evidence, pooled_quantiles, same_distribution

CLEARLY_UNEQUAL = 50.0  # a G statistic of about seven standard errors

_LOWER, _UPPER = np.triu_indices(len(LEVELS) + 1, 1)
_TESTED = 4


def same_distributions(ours: Mapping[str, Array], theirs: Mapping[str, Array]) -> list[Evidence]:
    """One piece of evidence for each statistic, in order."""
    scores = np.array([g_statistic(values, theirs[name]) for name, values in ours.items()])
    # The first statistic that is clearly unequal is the one to quote, so it is tested too.
    tested = {*np.argsort(scores)[-_TESTED:], np.argmax(scores > CLEARLY_UNEQUAL)}
    return [
        same_distribution(name, values, theirs[name])
        if i in tested
        else Evidence(1.0, name, "no difference")
        for i, (name, values) in enumerate(ours.items())
    ]


def g_statistic(values: Array, reference: Array) -> float:
    """The largest likelihood-ratio statistic, roughly a squared z-score, of any quantile band."""
    samples = [np.sort(np.ravel(sample)) for sample in (values, reference)]
    cuts = pooled_quantiles(*samples)
    below = np.array(
        [np.append(0, np.searchsorted(sample, cuts, side="right")) for sample in samples]
    )
    sizes = np.array([[len(sample)] for sample in samples])
    inside = below[:, _UPPER] - below[:, _LOWER]
    counts = np.array([inside, sizes - inside])  # in or out, by sample, by band
    expected = counts.sum(axis=1, keepdims=True) * sizes / sizes.sum()
    return float(2 * xlogy(counts, counts / np.maximum(expected, 1e-9)).sum(axis=(0, 1)).max())
