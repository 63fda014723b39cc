"""Stop a sampler that accepts next to nothing, long before the time limit would."""

from collections import Counter

from numpy.random import Generator

from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.watched_generator import WatchedGenerator

# An answer may fill a large batch, by one call or by many, however few draws it is asked for.
_SPARE_CALLS = 50_000
_SPARE_NUMBERS = 20_000_000
_CALLS_PER_BATCH = 8  # a call for many numbers counts as several, since the work on them is slower


class _Budget(Counter[str]):
    """A generator's tally, which raises a `Finding` when it is overdrawn."""

    def __init__(self, n: int, calls: float, numbers: float, mistake: Mistake | None) -> None:
        super().__init__()
        self._n, self._mistake = n, mistake
        self._calls_left, self._most = calls, numbers

    def __setitem__(self, method: str, count: int) -> None:
        self._calls_left -= min(max(count - self[method], 1), _CALLS_PER_BATCH)
        if self._calls_left < 0 or self.total() > self._most:
            seen = f"a loop still running after {self.total():,} random numbers"
            raise Finding(f"a result of length {self._n:,}, at a modest cost", seen, self._mistake)
        super().__setitem__(method, count)


def rationed(
    rng: Generator, n: int, calls_per_draw: float, numbers_per_draw: float, mistake: Mistake | None
) -> WatchedGenerator:
    """The same stream, for one run of `n` draws. Spending too much is reported as `mistake`."""
    calls = _SPARE_CALLS + (n + 10) * calls_per_draw
    numbers = _SPARE_NUMBERS + n * numbers_per_draw
    return WatchedGenerator(rng.bit_generator, _Budget(n, calls, numbers, mistake))
