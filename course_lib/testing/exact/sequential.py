"""Turn p-values into a verdict that wrongs a right answer at most once in ten million.

An answer fails when three rounds of fresh draws all look wrong, or when one is beyond doubt. Most
right answers therefore need one small round. The idea is Gandy and Scott's (arXiv:2001.06465).
"""

from collections.abc import Callable, Sequence

from course_lib.testing.exact.evidence import Evidence

ROUNDS = ((1, 0.05), (3, 0.004), (6, 0.0004))  # (multiple of the sample size, level)
BEYOND_DOUBT = 1e-8
VERDICTS_PER_TASK = 10  # so a task's error rate is at most 1e-6


def combined_p_value(evidence: Sequence[Evidence]) -> float:
    """Bonferroni's bound, which holds however the tests depend on each other."""
    return min(1.0, len(evidence) * min(item.p_value for item in evidence))


def verdict(experiment: Callable[[int], Sequence[Evidence]]) -> Evidence | None:
    """Return the evidence that condemns the answer, or None. Earlier tests are quoted first."""
    for multiple, level in ROUNDS:
        evidence = experiment(multiple)
        p_value = combined_p_value(evidence)
        if p_value > level:
            return None
        if p_value <= BEYOND_DOUBT:
            break
    quotable = max(p_value, 1e-5)
    return next(item for item in evidence if len(evidence) * item.p_value <= quotable)
