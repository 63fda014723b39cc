"""The judges of `best_log_c` and `audit_envelope`."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from course_lib._types import Array
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array, as_tuple, expect_close
from course_lib.checks.tasks.a04_rejection import common
from course_lib.checks.trial import Trial

_MOST_BELOW, _MOST_ABOVE = 0.01, 0.1

CONSTANT_AT_MODE = Mistake(
    "constant_at_mode",
    "The envelope meets the target at the target's mode, and dips below it elsewhere. "
    "c must cover the peak of the ratio p / q, which lies somewhere else.",
    common.BEST_CONSTANT,
)
SEPARATE_MAXIMA = Mistake(
    "separate_maxima", "The largest ratio is not the ratio of the largest values. Subtract first."
)
MISSED_PEAK = Mistake(
    "missed_peak",
    "The ratio has a higher peak than the one you found. An optimiser climbs the nearest, and a "
    "coarse grid steps over the top: search a fine grid, ends included.",
)
MARGIN_MULTIPLIED = Mistake(
    "margin_multiplied", "Multiplying a negative log makes it smaller. Add the margin to log c."
)
NOT_THE_LOG = Mistake("not_the_log", "That is c. Return its logarithm.")
PLACE_FOR_VALUE = Mistake("place_for_value", "That is where the ratio peaks, not how high.")
SIGN_NOT_RESTORED = Mistake(
    "sign_not_restored", "You minimised minus the log ratio. Change the sign back."
)
RATIO_UPSIDE_DOWN = Mistake("ratio_upside_down", "p ≤ c q bounds p / q, not q / p.")
NOT_CAPPED = Mistake(
    "not_capped", "Where the ratio passes 1, the proposal is accepted with probability 1, no more."
)
ZEROS_DROPPED = Mistake(
    "zeros_dropped", "Where the target is zero, a proposal counts too, with the probability 0."
)
COVERED_COUNTED = Mistake(
    "covered_counted", "You counted the proposals that the envelope covers. Count the others."
)
SHARE_FOR_COUNT = Mistake("share_for_count", "That is the share of the proposals. Give the number.")
SHORTFALL_FOR_CONSTANT = Mistake(
    "shortfall_for_constant", "That is the change that log_c needs. Add log_c to it."
)


class Peaks:
    """A ratio p / q with six peaks. The highest is in the tail of q, far from the mode of p."""

    def __init__(self, rng: Generator, at_an_end: bool) -> None:
        self.low = round(rng.uniform(-12, 3), 1)
        self.high = round(self.low + rng.uniform(6, 20), 1)
        self._centres = (np.arange(6) + rng.uniform(0.35, 0.65, 6)) / 6
        self._heights = rng.uniform(0.4, 0.65, 6)
        top = rng.choice([0, 5] if at_an_end else [0, 1, 4, 5])
        self._heights[top] = 1
        if at_an_end:
            self._centres[top] = top / 5
        self._middle = 0.68 if top < 3 else 0.32
        self._level = rng.uniform(1, 3) * rng.choice([-1, 1])

    def log_q(self, x: ArrayLike) -> Array:
        scale = 0.15 * (self.high - self.low)
        return -np.log(np.pi * scale * (1 + ((self._place(x) - self._middle) / 0.15) ** 2))

    def log_p(self, x: ArrayLike) -> Array:
        bumps = np.exp(-(((self._place(x)[..., None] - self._centres) / 0.025) ** 2) / 2)
        return self.log_q(x) + self._level + np.log(0.02 + bumps @ self._heights)

    def _place(self, x: ArrayLike) -> Array:
        return (np.asarray(x, dtype=float) - self.low) / (self.high - self.low)

    def answers(self) -> tuple[float, dict[Mistake, float]]:
        """The best log c, and what each known mistake gives."""
        x = np.linspace(self.low, self.high, 10_001)
        log_p, log_q = self.log_p(x), self.log_q(x)
        log_ratio = log_p - log_q
        best = log_ratio.max()
        return best, {
            CONSTANT_AT_MODE: log_ratio[log_p.argmax()],
            common.Q_LEFT_OUT: log_p.max(),
            SEPARATE_MAXIMA: log_p.max() - log_q.max(),
            NOT_THE_LOG: np.exp(best),
            PLACE_FOR_VALUE: x[log_ratio.argmax()],
            SIGN_NOT_RESTORED: -best,
            RATIO_UPSIDE_DOWN: -log_ratio.min(),
            common.LOG_AS_PROBABILITY: (log_p / log_q).max(),
        }


def best_constant(trial: Trial) -> None:
    problems = [Peaks(trial.rng, at_an_end=i % 3 == 2) for i in range(12)]

    def answer(problem: Peaks) -> float:
        result = trial.call(problem.log_p, problem.log_q, problem.low, problem.high)
        return float(as_array(result, ()))

    seen = np.array([answer(problem) for problem in problems])
    best, suspects = zip(*(problem.answers() for problem in problems), strict=True)
    wrong = (seen - best < -_MOST_BELOW - 1e-5) | (seen - best > _MOST_ABOVE + 1e-5)
    if not wrong.any():
        return
    # One problem cannot tell the mistakes apart, since a lower peak may lie at the mode.
    fitting = [
        mistake
        for mistake in suspects[0]
        if np.allclose(seen, [values[mistake] for values in suspects], 0.02, _MOST_ABOVE)
    ]
    if np.ptp(seen / best) < 0.005 and 1 < np.mean(seen / best) < 1.5:
        fitting = [MARGIN_MULTIPLIED]
    too_low = bool((seen - best < _MOST_ABOVE).all())
    first = int(wrong.argmax())
    answer(problems[first])  # so that the message quotes this call
    raise Finding(
        f"log c between {best[first] - _MOST_BELOW:.4f} and {best[first] + _MOST_ABOVE:.4f}",
        f"{seen[first]:.6g} ({wrong.sum()} of {len(wrong)} problems are off)",
        fitting[0] if fitting else MISSED_PEAK if too_low else None,
    )


def _audit(trial: Trial, margin: float, shift: float = 0, zeros: int = 0) -> None:
    """Judge one audit. The envelope clears the highest ratio by `margin`."""
    rng = trial.rng
    m = int(rng.integers(60, 90))
    log_q = rng.normal(-2.5, 0.7, m)
    log_r = -margin - np.append(rng.uniform(0, 3, m - 1), 0)[rng.permutation(m)]
    log_r[np.argsort(log_r)[:zeros]] = -np.inf
    log_c = round(rng.uniform(1, 2) + shift, 3)
    log_p = log_r + log_q + log_c
    result = trial.call(log_p, log_q, log_c)
    rate, violations, needed = as_tuple(result, "rate", "violations", "log_c_needed")

    def mean_acceptance(log_ratio: Array) -> float:
        return float(np.exp(np.minimum(log_ratio, 0)).mean())

    def logs_for_probabilities() -> float:
        candidates = np.array(
            [
                np.minimum(log_r, 0).mean(),
                np.minimum(log_r, 1).mean(),
                log_r.mean(),
                np.exp(np.minimum(log_r, 0).mean()),
                np.minimum(log_p / (log_c + log_q), 1).mean(),
            ]
        )
        return float(candidates[np.abs(candidates - as_array(rate, (), finite=None)).argmin()])

    expect_close(
        rate,
        mean_acceptance(log_r),
        "rate",
        {
            NOT_CAPPED: np.exp(log_r).mean(),
            ZEROS_DROPPED: mean_acceptance(log_r[np.isfinite(log_r)]),
            common.CONSTANT_LEFT_OUT: mean_acceptance(log_r + log_c),
            common.Q_LEFT_OUT: mean_acceptance(log_r + log_q),
            common.LOG_AS_PROBABILITY: logs_for_probabilities,
        },
    )
    expect_close(
        violations,
        np.sum(log_r > 0),
        "violations",
        {
            COVERED_COUNTED: np.sum(log_r <= 0),
            SHARE_FOR_COUNT: np.mean(log_r > 0),
            common.CONSTANT_LEFT_OUT: np.sum(log_p > log_q),
        },
    )
    expect_close(
        needed,
        log_c - margin,
        "log_c_needed",
        {
            SHORTFALL_FOR_CONSTANT: -margin,
            NOT_THE_LOG: np.exp(log_c - margin),
            SEPARATE_MAXIMA: log_p.max() - log_q.max(),
        },
    )


def audit_values(trial: Trial) -> None:
    _audit(trial, -trial.rng.uniform(0.5, 0.8))
    _audit(trial, trial.rng.uniform(0.1, 0.5))
    _audit(trial, -trial.rng.uniform(0.5, 0.8), zeros=5)


def audit_log_space(trial: Trial) -> None:
    _audit(trial, -trial.rng.uniform(0.5, 0.8))
    try:
        for sign in (-1, 1):
            _audit(trial, -trial.rng.uniform(0.5, 0.8), sign * trial.rng.uniform(900, 2000))
    except Finding as finding:  # only the size of the logs has changed
        raise Finding(finding.expected, finding.seen, common.SEPARATE_EXPONENTIALS) from None
