"""Stop a sampler that accepts next to nothing, long before the time limit would."""

from numpy.random import Generator

from course_lib.checks import Mistake
from course_lib.checks.generators import DrawLimit, WatchedGenerator

# An answer may fill a large batch, by one call or by many, however few draws it is asked for.
_SPARE_CALLS = 50_000
_SPARE_NUMBERS = 20_000_000


def rationed(
    rng: Generator, n: int, calls_per_draw: float, numbers_per_draw: float, mistake: Mistake | None
) -> WatchedGenerator:
    """The same stream, for one run of `n` draws. Spending too much is reported as `mistake`."""
    calls = _SPARE_CALLS + (n + 10) * calls_per_draw
    numbers = _SPARE_NUMBERS + n * numbers_per_draw
    expected = f"a result of length {n:,}, at a modest cost"
    return WatchedGenerator(rng.bit_generator, DrawLimit(calls, numbers, expected, mistake))
