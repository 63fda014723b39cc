"""What a test returns, and how it becomes a pass or a failure."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

from course_lib import _require as require
from course_lib.testing.exact import sequential
from course_lib.testing.exact.evidence import Evidence


class Result(NamedTuple):
    """A test's p-value, and in words the comparison that went worst."""

    p_value: float
    expected: str
    seen: str

    def __str__(self) -> str:
        return f"p = {self.p_value:.2g}\n  expected: {self.expected}\n  seen:     {self.seen}"

    def __bool__(self) -> NoReturn:
        """Otherwise `assert some_test(...)` would pass whatever the test found."""
        raise TypeError("a Result is not a verdict: look at its p_value, or use assert_passes")


def combined(evidence: Sequence[Evidence]) -> Result:
    """Join several tests by Bonferroni's bound."""
    worst = min(evidence, key=lambda item: item.p_value)
    return Result(sequential.combined_p_value(evidence), worst.expected, worst.seen)


def assert_passes(test: Callable[[int], Result], n: int) -> None:
    """Raise AssertionError if a test keeps failing. Right code does so at most once in 10⁷ runs.

    Args:
        test: Runs the test with the sample size that it is given: `n`, and if that looks
            suspicious `3 * n` and then `6 * n`. Each call must use fresh random numbers, so make
            the generator outside it. The error rate is only as good as its p-values.
        n: The first sample size. A bug is caught only if this is enough to reach p ≤ 0.05.
    """
    require.count(n, "n", 1)
    rounds: list[str] = []

    def experiment(multiple: int) -> list[Evidence]:
        result = test(multiple * n)
        if not isinstance(result, Result):
            raise TypeError(f"test(n) must return a Result, got {type(result).__name__}")
        rounds.append(f"p = {result.p_value:.2g} at n = {multiple * n:,}")
        return [Evidence(*result)]

    against = sequential.verdict(experiment)
    if against is not None:
        raise AssertionError(
            f"{', then '.join(rounds)}\n  expected: {against.expected}\n  seen:     {against.seen}"
        )
