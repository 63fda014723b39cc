"""The tail effective sample size."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from course_lib import mcmc
from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, WrongAnswer, expect_close
from course_lib.tasks.a07_metropolis_hastings._diagnostics import draws_where
from course_lib.tasks.a07_metropolis_hastings._shortcuts import MCMC_PACKAGES

ONE_TAIL = Mistake(
    "one_tail",
    "That is the size for the better of the two tails. Work out both, and return the smaller.",
)
TAILS_JOINED = Mistake(
    "tails_joined", "Each quantile has an indicator, and an effective size, of its own."
)
QUANTILES_BY_CHAIN = Mistake(
    "quantiles_by_chain",
    "A chain's own quantiles hide how it differs from the rest. Take those of all the draws.",
)
CHAINS_JOINED = Mistake(
    "chains_joined", "Keep the indicators in shape (chains, n), so that ess can compare the chains."
)
OTHER_LEVELS = Mistake("other_levels", "The two quantiles are those at 5% and 95%.")
NO_INDICATOR = Mistake(
    "no_indicator",
    "A quantile is as well known as the share of draws below it. Give ess a 0 or 1 for every draw, "
    "not the draws themselves or a selection of them.",
)


def judge_values(trial: Trial) -> None:
    def asymmetric(rng: Generator) -> Array:
        x = lfilter([1], [1, -0.9], rng.standard_normal((4, 250)))
        return np.where(x > 0, x, -rng.exponential(size=x.shape))  # only the upper tail is sticky

    def is_discriminating(x: Array) -> bool:
        lower, upper = _tail_sizes(x, np.quantile(x, [0.05, 0.95]))
        return lower > 1.2 * upper and len(np.unique(x)) == x.size

    for sign in trial.rng.permutation([-1, 1]):
        _one_tail_ess(trial, sign * draws_where(trial.rng, asymmetric, is_discriminating))


def _tail_sizes(draws: Array, cuts: Array) -> list[float]:
    return [mcmc.ess_mean(draws <= cut) for cut in cuts]


def _one_tail_ess(trial: Trial, draws: Array) -> None:
    def ess(values: ArrayLike) -> float:
        if np.ndim(values) == 1 and np.size(values) < draws.shape[1]:
            expected = f"ess to be given shape {draws.shape}"
            raise WrongAnswer(expected, f"shape {np.shape(values)}", NO_INDICATOR)
        return mcmc.ess_mean(values)

    cuts = np.quantile(draws, [0.05, 0.95])
    own_cuts = np.quantile(draws, [0.05, 0.95], axis=1, keepdims=True)
    expect_close(
        trial.call(draws, ess),
        mcmc.ess_tail(draws),
        "the tail ESS",
        {
            ONE_TAIL: max(_tail_sizes(draws, cuts)),
            TAILS_JOINED: mcmc.ess_mean((draws <= cuts[0]) | (draws > cuts[1])),
            QUANTILES_BY_CHAIN: min(_tail_sizes(draws, own_cuts)),
            CHAINS_JOINED: min(_tail_sizes(draws.ravel(), cuts)),
            OTHER_LEVELS: min(_tail_sizes(draws, np.quantile(draws, [0.025, 0.975]))),
            NO_INDICATOR: mcmc.ess_mean(draws),
        },
        rtol=1e-6,
    )


TASK = Task(
    "tail_ess(draws, ess)",
    "Effective sizes and errors",
    {"values": judge_values},
    forbidden=MCMC_PACKAGES,
)
