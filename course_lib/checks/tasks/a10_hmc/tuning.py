"""The tasks that choose a step size and a trajectory length."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from course_lib import mcmc
from course_lib._types import Array
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array, expect_close
from course_lib.checks.tasks.a10_hmc.integrator import variant
from course_lib.checks.tasks.a10_hmc.targets import Wave
from course_lib.checks.trial import Trial

CALL_COUNT = Mistake(
    "call_count",
    "Each call is one transition of the chain. Make exactly one for each t from 1 to n_warmup.",
)
LAST_STEP_SIZE = Mistake(
    "last_step_size", "That is the last step size, which is still noisy. Return the average."
)
LOG_RETURNED = Mistake("log_returned", "That is the log of the step size. Take its exponential.")
MISS_SIGN = Mistake(
    "miss_sign",
    "The step size is steered the wrong way. When too little is accepted it must shrink.",
)
ANCHOR = Mistake("anchor", "The log step size is anchored at log(10 ε₁), which never changes.")
AVERAGE_TRIED = Mistake(
    "average_tried", "Warm-up runs with the latest step size. The average is only for the end."
)
LINEAR_AVERAGE = Mistake("linear_average", "Average the logs of the step sizes, not the sizes.")
AVERAGE_LAGS = Mistake(
    "average_lags", "The average takes in the new step size, and not the one that was just tried."
)
LATEST_MISS = Mistake(
    "latest_miss", "Only the latest miss counts in your update. Steer by the mean of all so far."
)

COUNT_OFF = Mistake("count_off", "Return the number of steps taken, counting the one that turned.")
FROM_ORIGIN = Mistake(
    "from_origin", "You test x · v. What matters is the distance from the start: use x - x₀."
)
FIRST_MOMENTUM = Mistake(
    "first_momentum", "The test takes the momentum at the moving end, not the one at the start."
)
MOMENTA_COMPARED = Mistake(
    "momenta_compared",
    "You compare the momentum with the first one. Compare it with the way travelled, x - x₀.",
)
START_MOVES = Mistake(
    "start_moves",
    "Your x₀ seems to move with the particle. Keep a copy of the start, and do not update it.",
)
NO_LIMIT = Mistake("no_limit", "Stop after max_steps steps, and return max_steps.")


class _Chain:
    """Stands in for a chain in warm-up: its acceptance is noisy, and falls as the step grows."""

    def __init__(self, log_ideal: float, noise: Array) -> None:
        self.log_ideal, self.noise, self.calls = log_ideal, noise, 0

    def try_step(self, step_size: float) -> float:
        if self.calls == len(self.noise):
            raise Finding(f"{self.calls} calls of try_step", "more than that", CALL_COUNT)
        self.calls += 1
        # The gentle slope keeps the feedback from amplifying rounding errors.
        excess = np.log(step_size) - self.log_ideal
        return float(expit(self.noise[self.calls - 1] - excess))


def _dual_averaging(
    chain: _Chain, first: float, target: float, fault: Mistake | None = None
) -> float:
    log_step, mean_miss, log_average, average = np.log(first), 0.0, 0.0, 0.0
    anchor = np.log(first if fault == ANCHOR else 10 * first)
    for t in range(1, len(chain.noise) + 1):
        tried = log_average if fault == AVERAGE_TRIED and t > 1 else log_step
        miss = (target - chain.try_step(np.exp(tried))) * (-1 if fault == MISS_SIGN else 1)
        mean_miss = miss / (t + 10) + (fault != LATEST_MISS) * (1 - 1 / (t + 10)) * mean_miss
        log_step = anchor - 20 * np.sqrt(t) * mean_miss
        log_average += ((tried if fault == AVERAGE_LAGS else log_step) - log_average) * t**-0.75
        average += (np.exp(log_step) - average) * t**-0.75
    results = {LAST_STEP_SIZE: np.exp(log_step), LOG_RETURNED: log_average, LINEAR_AVERAGE: average}
    return results[fault] if fault in results else np.exp(log_average)


def judge_dual_averaging(trial: Trial) -> None:
    rng = trial.rng
    faults = [LAST_STEP_SIZE, LOG_RETURNED, LINEAR_AVERAGE, MISS_SIGN]
    faults += [ANCHOR, AVERAGE_TRIED, AVERAGE_LAGS, LATEST_MISS]
    for n_warmup in (int(rng.integers(30, 60)), 1, int(rng.integers(200, 300))):
        first, target = round(rng.uniform(0.05, 2), 2), round(rng.uniform(0.6, 0.9), 2)
        fresh = partial(_Chain, rng.uniform(-2, 1), rng.standard_normal(n_warmup))
        chain = fresh()
        result = trial.call(chain.try_step, first, target, n_warmup)
        if 0 < chain.calls < n_warmup:
            raise Finding(f"{n_warmup} calls of try_step", f"{chain.calls} calls", CALL_COUNT)
        expect_close(
            result,
            _dual_averaging(fresh(), first, target),
            "the step size",
            {it: partial(_dual_averaging, fresh(), first, target, it) for it in faults},
            rtol=1e-6,
            atol=0,
        )


class _Flight:
    """One trajectory, and the step at which each rule would stop it."""

    def __init__(self, trial: Trial, dim: int, max_steps: int) -> None:
        self.target, self.max_steps, self.calls = Wave(dim, trial.rng), max_steps, 0
        self.step_size = round(self.target.unit * trial.rng.uniform(0.1, 0.2), 3)
        points = [(self.target.sample(1, trial.rng)[0], trial.rng.standard_normal(dim))]
        for _ in range(max_steps):
            points.append(mcmc.leapfrog(self.target.grad_log_p, *points[-1], self.step_size, 1))
        self.x, self.v = np.swapaxes(points, 0, 1)

    def grad_log_p(self, x: ArrayLike) -> Array:
        self.calls += 1
        if self.calls > 50_000:
            raise Finding(f"at most {self.max_steps} steps", "thousands of them", NO_LIMIT)
        return self.target.grad_log_p(x)

    def stop(self, one: Array, other: Array) -> int:
        turned = np.vecdot(one, other)[1:] < 0
        return int(turned.argmax()) + 1 if turned.any() else self.max_steps

    def u_turn(self) -> int:
        return self.stop(self.x - self.x[0], self.v)

    def ask(self, trial: Trial) -> float:
        self.calls = 0
        result = trial.call(self.grad_log_p, self.x[0], self.v[0], self.step_size, self.max_steps)
        return float(as_array(result, (), "the number of steps"))


_FAULTY_RULES: dict[Mistake, Callable[[_Flight], int]] = {
    variant(COUNT_OFF, "the count is one too low"): lambda it: it.u_turn() - 1,
    variant(COUNT_OFF, "the count is one too high"): lambda it: it.u_turn() + 1,
    FROM_ORIGIN: lambda it: it.stop(it.x, it.v),
    FIRST_MOMENTUM: lambda it: it.stop(it.x - it.x[0], it.v[0]),
    MOMENTA_COMPARED: lambda it: it.stop(it.v[0], it.v),
    START_MOVES: lambda it: it.max_steps,
    variant(START_MOVES, "only the last step is measured"): lambda it: it.stop(
        np.diff(it.x, axis=0, prepend=0), it.v
    ),
}


def judge_u_turn(trial: Trial) -> None:
    flights = [_Flight(trial, dim, 120) for dim in (2, 3, 5) * 5]
    seen = [flight.ask(trial) for flight in flights]
    for flight, steps in zip(flights, seen, strict=True):
        if steps != flight.u_turn():
            fitting = (
                mistake
                for mistake, rule in _FAULTY_RULES.items()
                if np.mean(np.equal(seen, [rule(it) for it in flights])) > 0.8
            )
            flight.ask(trial)  # so that the message quotes this call
            raise Finding(f"{flight.u_turn()} steps", f"{steps:g}", next(fitting, None))
    for flight, short_by in zip(flights, (5, 1, 2, 1), strict=False):
        flight.max_steps = max(1, flight.u_turn() - short_by)
        try:
            steps = flight.ask(trial)
        except Finding as finding:
            raise Finding(f"{flight.max_steps} steps", finding.seen, NO_LIMIT) from None
        if steps != flight.max_steps:
            raise Finding(f"{flight.max_steps} steps", f"{steps:g}", NO_LIMIT)
