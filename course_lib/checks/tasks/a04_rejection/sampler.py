"""The judges of `rejection_sample`."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from course_lib._types import Array
from course_lib.checks.evidence import Evidence
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.tasks.a04_rejection import common
from course_lib.checks.tasks.a04_rejection.budget import rationed
from course_lib.checks.trial import Trial

CONSTANT_SIGN = Mistake(
    "constant_sign", "c belongs to the envelope, underneath the ratio: subtract log_c."
)
LOG_C_AS_C = Mistake("log_c_as_c", "log_c is the logarithm of the constant, not the constant.")
TEST_REVERSED = Mistake(
    "test_reversed",
    "You keep the points above the target. Accept when U is below the ratio, "
    "which is when -log U is above minus its log.",
)
SHARED_UNIFORM = Mistake(
    "shared_uniform",
    "One uniform decides a whole batch, so the draws stand or fall together. "
    "Give each proposal its own.",
    common.IN_CODE,
)
OWN_CONSTANT = Mistake(
    "own_constant",
    "Use the log_c that you are given. The largest ratio in a batch is no envelope: a batch that "
    "misses the peak then accepts too much, and a batch of one accepts everything.",
)


class _StillTrying(BaseException):
    """Ends a search that is right to go on for ever."""


class Problem:
    """A target p = c q r, whose acceptance probability r stays a hair below 1."""

    grid: Array
    log_c: float
    proposed = 0

    def log_r(self, x: Array) -> Array:
        raise NotImplementedError

    def log_q(self, x: ArrayLike) -> Array:
        raise NotImplementedError

    def propose(self, m: int, rng: Generator) -> Array:
        raise NotImplementedError

    def log_p(self, x: ArrayLike) -> Array:
        x = np.asarray(x, dtype=float)
        return self.log_c + self.log_q(x) + self.log_r(x)

    def sample_q(self, m: int, rng: Generator) -> Array:
        x = self.propose(m, rng)
        self.proposed += np.size(x)
        return x

    def law(self, acceptance: Array | float | None = None) -> common.Tabulated:
        """The law of the draws if the grid's points are accepted so. Its area is the rate."""
        if acceptance is None:
            acceptance = np.exp(self.log_r(self.grid))
        kept = np.clip(np.nan_to_num(acceptance), 0, 1)
        return common.Tabulated(self.grid, np.exp(self.log_q(self.grid)) * kept)


class Ripples(Problem):
    """Several peaks under a normal envelope. With c near 5, each known mistake has its own law."""

    def __init__(self, rng: Generator, shift: float = 0, thinning: float = 1) -> None:
        self._mean, self._scale = rng.uniform(-2, 2), rng.uniform(0.4, 0.7)
        self._frequency, self._phase = rng.uniform(2, 3), rng.uniform(0, 2 * np.pi)
        self._top, self._log_norm = 0.999 / thinning, np.log(self._scale * np.sqrt(2 * np.pi))
        self.log_c = round(rng.uniform(1.4, 1.8) + shift, 3)
        self.grid = self._mean + self._scale * np.linspace(-8, 8, 20_001)

    def log_r(self, x: Array) -> Array:
        wave = (1 + np.sin(self._frequency * (x - self._mean) / self._scale + self._phase)) / 2
        return np.log(self._top * (0.01 + 0.99 * wave**2))

    def log_q(self, x: ArrayLike) -> Array:
        return (
            -(((np.asarray(x, dtype=float) - self._mean) / self._scale) ** 2) / 2 - self._log_norm
        )

    def propose(self, m: int, rng: Generator) -> Array:
        return rng.normal(self._mean, self._scale, m)


class HalfLine(Problem):
    """A target that is zero left of the origin, under a Cauchy envelope with c below 1."""

    def __init__(self, rng: Generator) -> None:
        self._mode, self._power = rng.uniform(2, 5), rng.uniform(1, 2)
        self.log_c = round(rng.uniform(-4, -1), 3)
        self.grid = self._mode * np.linspace(0, 6, 20_001) ** 2

    def log_r(self, x: Array) -> Array:
        t = np.maximum(x / self._mode, 1e-300)
        return np.where(x > 0, self._power * (np.log(t) + 1 - t) - 0.001, -np.inf)

    def log_q(self, x: ArrayLike) -> Array:
        z = np.asarray(x, dtype=float) / self._mode - 0.5
        return -np.log(np.pi * self._mode * (1 + z**2))

    def propose(self, m: int, rng: Generator) -> Array:
        return self._mode * (0.5 + rng.standard_cauchy(m))


def _draw(trial: Trial, problem: Problem, n: int, rng: Generator) -> tuple[Array, int]:
    """Return the draws, and how many random numbers went into judging the proposals."""
    rng = rationed(rng, n, 30 / problem.law().area, 10_000, common.LOG_AS_PROBABILITY)
    problem.proposed = 0
    result = trial.call(problem.log_p, problem.sample_q, problem.log_q, problem.log_c, n, rng)
    return common.as_draws(result, n), rng.drawn.total() - problem.proposed


def _expect_target(trial: Trial, problem: Problem, size: int) -> None:
    log_p, log_q, log_c = problem.log_p(problem.grid), problem.log_q(problem.grid), problem.log_c
    ratio, uniforms = np.exp(log_p - log_q - log_c), 0

    def draw(n: int, rng: Generator) -> Array:
        nonlocal uniforms
        x, uniforms = _draw(trial, problem, n, rng)
        return x

    def tests(x: Array) -> list[Evidence]:
        # Shared uniforms barely show in the draws, so count them.
        own = Evidence(
            float(not 0 < uniforms < len(x) / 2),
            "a random number to decide on each proposal",
            f"{uniforms:,} for {len(x):,} draws",
        )
        return [*common.independent_from(problem.law().cdf, x), own]

    def divided_logs(x: Array) -> float:
        envelopes = log_c + log_q, log_c * log_q, np.exp(log_c) * log_q
        return max(problem.law(log_p / envelope).fit(x) for envelope in envelopes)

    draw(25, trial.generator())  # an endless loop is soonest noticed in a short run
    trial.expect_distribution(
        draw,
        tests,
        size + int(trial.rng.integers(100)),
        {
            SHARED_UNIFORM: lambda x: 0 < uniforms < problem.proposed / 2,
            common.NOTHING_REJECTED: problem.law(1).fit,
            common.CONSTANT_LEFT_OUT: problem.law(ratio * np.exp(log_c)).fit,
            common.Q_LEFT_OUT: problem.law(ratio * np.exp(log_q)).fit,
            common.LOG_AS_PROBABILITY: divided_logs,
            CONSTANT_SIGN: problem.law(ratio * np.exp(2 * log_c)).fit,
            LOG_C_AS_C: problem.law(ratio * np.exp(log_c) / log_c).fit,
            TEST_REVERSED: problem.law(1 - ratio).fit,
        },
    )


def distribution(trial: Trial) -> None:
    ripples = Ripples(trial.rng)
    _expect_target(trial, ripples, 5_000)
    for _ in range(4):
        _draw(trial, ripples, 1, trial.generator())
    _expect_target(trial, HalfLine(trial.rng), 2_500)
    _draw(trial, Ripples(trial.rng, thinning=1000), 4, trial.generator())
    _expect_no_draw(trial, Ripples(trial.rng, thinning=1e15))


def _expect_no_draw(trial: Trial, problem: Problem) -> None:
    """Under so high an envelope, only an answer that ignores its height can accept anything."""
    calls = 0

    def sample_q(m: int, rng: Generator) -> Array:
        nonlocal calls
        calls += 1
        if calls > 200 or problem.proposed + np.prod(m) > 200_000:
            raise _StillTrying
        return problem.sample_q(m, rng)

    arguments = problem.log_p, sample_q, problem.log_q, problem.log_c, 1, trial.generator()
    try:
        common.as_draws(trial.call(*arguments), 1)
    except (_StillTrying, Finding):  # it may go on, or give up
        return
    expected = "no draw, from an envelope that is 10¹⁵ times too high"
    raise Finding(expected, f"one, after {problem.proposed:,} proposals", OWN_CONSTANT)


def log_space(trial: Trial) -> None:
    _expect_target(trial, Ripples(trial.rng), 1_000)
    try:
        for sign in (-1, 1):
            shift = sign * trial.rng.uniform(900, 2000)
            _expect_target(trial, Ripples(trial.rng, shift=shift), 600)
    except Finding as finding:  # only the size of the logs has changed
        raise replace(finding, mistake=common.SEPARATE_EXPONENTIALS) from None
