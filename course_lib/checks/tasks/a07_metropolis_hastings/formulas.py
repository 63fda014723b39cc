"""Judges of the finite transition matrix and of the change of variables."""

import numpy as np
from scipy.special import expit, log_expit

from course_lib._types import Array
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array, expect_close
from course_lib.checks.tasks.a07_metropolis_hastings.kernels import (
    HASTINGS_MISSING,
    HASTINGS_UPSIDE_DOWN,
    OTHER_RULE,
    RATIO_UPSIDE_DOWN,
)
from course_lib.checks.trial import Trial

REJECTIONS_LOST = Mistake(
    "rejections_lost",
    "The rows do not sum to 1. A rejected proposal leaves the chain where it is, so its "
    "probability belongs on the diagonal.",
)
ROWS_RESCALED = Mistake(
    "rows_rescaled",
    "Scaling a row to sum to 1 is proposing again until a move is accepted, and that changes the "
    "stationary law. Put the missing probability on the diagonal.",
)
STAY_PROPOSAL_LOST = Mistake(
    "stay_proposal_lost",
    "The diagonal must hold both the rejections and the proposals to stay, each counted once.",
)
NOT_CAPPED = Mistake("not_capped", "A ratio above 1 is not a probability. Accept with min(1, r).")
ZERO_OVER_ZERO = Mistake(
    "zero_over_zero",
    "Where a move is never proposed the ratio divides by 0. Such a move has probability 0.",
)
NO_WAY_BACK = Mistake(
    "no_way_back",
    "A move is accepted although the move back is never proposed. Its Hastings factor is 0.",
)
NO_JACOBIAN = Mistake(
    "no_jacobian",
    "That is the density of θ, read at the point that z maps to. The density of z also has the "
    "factor |dθ/dz| for each coordinate.",
)
ONE_JACOBIAN = Mistake(
    "one_jacobian", "Both coordinates are transformed, so each adds a log |dθ/dz| of its own."
)
JACOBIAN_SIGN = Mistake(
    "jacobian_sign",
    "The known density is that of θ, and the wanted one that of z, so log |dθ/dz| is added.",
)
JACOBIAN_NOT_LOGGED = Mistake(
    "jacobian_not_logged", "A factor of the density adds its logarithm to the log density."
)
NOT_MAPPED = Mistake("not_mapped", "log_p is a function of θ. Map z to θ before you call it.")
INTERVAL_IGNORED = Mistake(
    "interval_ignored", "The logistic function gives (0, 1). Stretch that to (low, high)."
)
LOGISTIC_ROUNDED = Mistake(
    "logistic_rounded",
    "For large z the logistic function s rounds to 1, and log(1 - s) is lost. Work from z itself: "
    "log s = -logaddexp(0, -z), and log(1 - s) = -logaddexp(0, z).",
)


def matrix(trial: Trial) -> None:
    for states, sparse in ((3, False), (int(trial.rng.integers(5, 8)), True)):
        p_tilde = trial.rng.permutation(np.cumsum(trial.rng.uniform(0.5, 3, states)))
        proposal = trial.rng.uniform(0.1, 1, (states, states))
        if sparse:
            proposal[[0, 1, 2, 3], [1, 0, 4, 3]] = 0  # neither way, one way only, and no staying
        _one_matrix(trial, p_tilde, proposal / proposal.sum(axis=1, keepdims=True))


def _one_matrix(trial: Trial, p_tilde: Array, proposal: Array) -> None:
    gain = p_tilde / p_tilde[:, None]
    hastings = np.divide(proposal.T, proposal, out=np.ones_like(gain), where=proposal > 0)

    def completed(acceptance: Array) -> Array:
        moves = proposal * acceptance
        return moves + np.diag(1 - moves.sum(axis=1))

    acceptance = np.minimum(1, gain * hastings)
    accepted, right = proposal * acceptance, completed(acceptance)
    moves = accepted - np.diag(np.diag(accepted))
    result = as_array(trial.call(p_tilde, proposal), gain.shape, finite=ZERO_OVER_ZERO)
    is_lost = np.allclose(result, moves)
    is_rescaled = np.allclose(result, moves / moves.sum(axis=1, keepdims=True))
    expect_close(
        result,
        right,
        "the transition matrix",
        {
            HASTINGS_MISSING: completed(np.minimum(1, gain)),
            HASTINGS_UPSIDE_DOWN: completed(np.minimum(1, gain / hastings)),
            RATIO_UPSIDE_DOWN: completed(np.minimum(1, 1 / (gain * hastings))),
            NOT_CAPPED: completed(gain * hastings),
            NO_WAY_BACK: completed(np.where(proposal.T > 0, acceptance, 1)),
            OTHER_RULE: completed(1 - 1 / (1 + gain * hastings)),
            REJECTIONS_LOST: moves if is_lost else accepted,
            ROWS_RESCALED: result if is_rescaled else accepted / accepted.sum(1, keepdims=True),
            STAY_PROPOSAL_LOST: right - np.diag(np.diag(proposal)),
        },
        rtol=1e-6,
        atol=1e-8,
    )


def unconstrained(trial: Trial) -> None:
    _one_density(trial, trial.rng.uniform(-2, 2, (12, 2)))


def unconstrained_far_out(trial: Trial) -> None:
    unconstrained(trial)
    z = trial.rng.uniform(-2, 2, (12, 2))
    z[1:5, 1] = trial.rng.uniform(40, 50, 4) * [1, -1, 1, -1]
    _one_density(trial, z, far_out=True)


def _one_density(trial: Trial, z: Array, *, far_out: bool = False) -> None:
    low = round(trial.rng.uniform(-3, -1), 1)
    high = round(low + trial.rng.uniform(2, 5), 1)
    rate, tilt = trial.rng.uniform(0.5, 1.5, 2)

    def log_p(theta: Array) -> Array:
        theta = np.asarray(theta, dtype=float)
        return -rate * theta[..., 0] - tilt * (theta[..., 1] - theta[..., 0] / 4) ** 2

    def relative(values: Array) -> Array:
        return values - values[0]  # a constant does not matter

    share = expit(z[:, 1])
    at_theta = log_p(np.c_[np.exp(z[:, 0]), low + (high - low) * share])
    first, second = z[:, 0], log_expit(z[:, 1]) + log_expit(-z[:, 1])
    result = trial.call(log_p, z, low, high)
    seen = relative(as_array(result, (len(z),), finite=LOGISTIC_ROUNDED if far_out else None))
    kept = first if np.allclose(seen, relative(at_theta + first)) else second
    suspects = {
        NO_JACOBIAN: at_theta,
        ONE_JACOBIAN: at_theta + kept,
        JACOBIAN_SIGN: at_theta - first - second,
        JACOBIAN_NOT_LOGGED: at_theta + np.exp(first) + (high - low) * np.exp(second),
        NOT_MAPPED: log_p(z) + first + second,
        INTERVAL_IGNORED: log_p(np.c_[np.exp(z[:, 0]), share]) + first + second,
    }
    expect_close(
        seen,
        relative(at_theta + first + second),
        "the result minus its first entry",
        {LOGISTIC_ROUNDED: seen} if far_out else {it: relative(suspects[it]) for it in suspects},
        rtol=1e-6,
        atol=1e-6,
    )
