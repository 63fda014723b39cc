"""The change of variables on the line."""

import numpy as np
from numpy.typing import ArrayLike

from course_lib._types import Array
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import expect_close
from course_lib.checks.task import Task
from course_lib.checks.trial import Trial

NO_JACOBIAN = Mistake(
    "no_jacobian", "You returned log p(x) alone. The map also stretches the line, by |T′(x)|."
)
JACOBIAN_SIGN = Mistake(
    "jacobian_sign",
    "`derivative` is the slope of T, not of its inverse. Where T stretches the line the density "
    "falls, so subtract the log of the slope.",
)
SIGNED_JACOBIAN = Mistake(
    "signed_jacobian", "A decreasing map has a negative slope. Take its absolute value."
)
SLOPE_AT_Y = Mistake("slope_at_y", "T′ is a function of x. Evaluate it at inverse(y), not at y.")
DENSITY_AT_Y = Mistake(
    "density_at_y", "log_p is the log density of X. Evaluate it at inverse(y), not at y."
)
LOGS_MIXED = Mistake(
    "logs_mixed", "Dividing a density by |T′| means subtracting log |T′| from its logarithm."
)
NOT_LOGGED = Mistake("not_logged", "This is the density. The task asks for its logarithm.")
DENSITY_UNDERFLOW = Mistake(
    "density_underflow",
    "Out here the density is too small for a float, though its log is not. Never exponentiate it, "
    "and add no small number to the slope, which may be smaller still.",
)


def _compare(trial: Trial, direction: int, z: Array, log_failure: Mistake | None = None) -> None:
    """Send a normal through an exponential map. `z` places the points, in standard deviations."""
    mean, sd, factor = trial.rng.uniform([-1, 0.5, 0.5], [1, 1.5, 2])
    growth = direction * trial.rng.uniform(0.3, 0.6)

    def log_p(x: ArrayLike) -> Array:
        return -(((np.asarray(x) - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))

    def inverse(y: ArrayLike) -> Array:
        return np.log(np.asarray(y) / factor) / growth

    def derivative(x: ArrayLike) -> Array:
        return factor * growth * np.exp(growth * np.asarray(x))

    x = mean + sd * z
    y, slope = factor * np.exp(growth * x), np.abs(derivative(x))
    try:
        result = trial.call(log_p, inverse, derivative, y)
    except Finding as crash:  # math.log raises where np.log only warns
        if log_failure and crash.seen.startswith("ValueError"):
            crash.mistake = log_failure
        raise
    expected = log_p(x) - np.log(slope)
    suspects: dict[Mistake, ArrayLike] = {
        NO_JACOBIAN: log_p(x),
        JACOBIAN_SIGN: log_p(x) + np.log(slope),
        SLOPE_AT_Y: log_p(x) - np.log(np.abs(derivative(y))),
        DENSITY_AT_Y: log_p(y) - np.log(slope),
        NOT_LOGGED: np.exp(expected),
    }
    try:
        expect_close(result, expected, "the log density", suspects, rtol=1e-6, atol=1e-6)
    except Finding as finding:
        if log_failure:
            finding.mistake = log_failure
        elif finding.mistake is None and any(
            np.allclose(result, it) for it in (log_p(x) / slope, log_p(x) - slope)
        ):
            finding.mistake = LOGS_MIXED
        raise


def _increasing(trial: Trial) -> None:
    for n in (20, 1):
        _compare(trial, 1, trial.rng.uniform(-2, 2, n))


def _decreasing(trial: Trial) -> None:
    _increasing(trial)
    _compare(trial, -1, trial.rng.uniform(-2, 2, 20), SIGNED_JACOBIAN)


def _far_tail(trial: Trial) -> None:
    _increasing(trial)
    _compare(trial, 1, trial.rng.uniform(45, 60, 20) * np.tile([-1, 1], 10), DENSITY_UNDERFLOW)


TASK = Task(
    "monotone_log_density(log_p, inverse, derivative, y)",
    "Changing variables on the line",
    {"increasing": _increasing, "decreasing": _decreasing, "far_tail": _far_tail},
)
