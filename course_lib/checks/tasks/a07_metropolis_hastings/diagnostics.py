"""Judges of R̂ and of the tail's effective sample size."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from course_lib import mcmc
from course_lib._types import Array
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array, expect_close
from course_lib.checks.trial import Trial
from course_lib.mcmc.diagnostics import normal_scores, split, variance_ratio

NOT_SPLIT = Mistake(
    "not_split",
    "Chains that all drift the same way agree with each other. Cut each into its first and second "
    "half, and treat the halves as chains.",
)
NOT_RANKED = Mistake(
    "not_ranked",
    "One wild draw can swamp the variances. Replace the draws by the normal scores of their ranks, "
    "and do so again after folding.",
)
RANKED_BY_CHAIN = Mistake(
    "ranked_by_chain",
    "Ranked by itself, every chain gets the same scores, and no difference is left to see. Rank "
    "all the draws together.",
)
NOT_FOLDED = Mistake(
    "not_folded",
    "These chains share a centre and differ in spread. Repeat the calculation on the distances "
    "from the median, and return the larger value.",
)
FOLDED_ONLY = Mistake(
    "folded_only", "That is the value for the folded draws. Return the larger of the two values."
)
WRONG_FOLD = Mistake(
    "wrong_fold", "Fold the draws themselves, not their scores, about the median of them all."
)
TIES_BROKEN = Mistake(
    "ties_broken",
    "Equal values must share the mean of their ranks, as in scipy.stats.rankdata. Folding makes "
    "ties, and so does every rejection.",
)
ROOT_MISSING = Mistake("root_missing", "That is a ratio of variances. R̂ is its square root.")
BIASED_VARIANCE = Mistake(
    "biased_variance", "Both variances divide by one less than their count: pass ddof=1."
)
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

_GRID = 2.0**-20  # on this grid every way of folding about the median gives the same ties


def rhat(trial: Trial) -> None:
    rng = trial.rng
    apart = _draws_where(rng, _apart, lambda x: _bulk(x) > _bulk(_fold(x)) + 0.05)
    _one_rhat(trial, apart)
    _one_rhat(trial, _draws_where(rng, _unequal, lambda x: _bulk(_fold(x)) > _bulk(x) + 0.05))
    repeats = _draws_where(
        rng, lambda rng: _with_repeats(_apart(rng), rng), lambda x: _bulk(x) > _bulk(_fold(x))
    )
    seen = as_array(trial.call(repeats), ())
    expect_close(seen, mcmc.rhat(repeats), "R̂", {TIES_BROKEN: seen}, rtol=1e-6)


def _one_rhat(trial: Trial, draws: Array) -> None:
    def larger(statistic: Callable[[Array], float]) -> float:
        return max(statistic(draws), statistic(_fold(draws)))

    def biased(x: Array, within: int, between: int) -> float:
        z = normal_scores(split(x))
        ratio = z.mean(axis=1).var(ddof=between) / z.var(axis=1, ddof=within).mean()
        return np.sqrt(1 - 1 / z.shape[1] + ratio)

    def by_row(x: Array) -> Array:
        return np.array([normal_scores(row) for row in x])

    def worst_with(folded: Array) -> float:
        return max(_bulk(draws), _bulk(folded))

    seen = as_array(trial.call(draws), (), finite=None)
    right, scores = mcmc.rhat(draws), normal_scores(draws)
    # The two middle draws are equally far from the median, so even distinct draws fold to a tie.
    folded = _fold(draws)
    nudge = _GRID / 4 * np.sign(draws - np.median(draws))
    values = {
        NOT_FOLDED: [_bulk(draws)],
        FOLDED_ONLY: [_bulk(_fold(draws))],
        NOT_SPLIT: [larger(lambda x: variance_ratio(normal_scores(x)))],
        NOT_RANKED: [
            larger(lambda x: variance_ratio(split(x))),
            variance_ratio(split(draws)),
            variance_ratio(split(_fold(draws))),
        ],
        RANKED_BY_CHAIN: [
            larger(lambda x: variance_ratio(by_row(split(x)))),
            larger(lambda x: variance_ratio(split(by_row(x)))),
        ],
        WRONG_FOLD: [
            worst_with(np.abs(draws - draws.mean())),
            worst_with(np.abs(draws - np.median(draws, axis=1, keepdims=True))),
            worst_with(np.abs(draws)),
            worst_with(np.abs(scores).round(9)),
        ],
        ROOT_MISSING: [right**2],
        TIES_BROKEN: [worst_with(folded + nudge), worst_with(folded - nudge)],
        BIASED_VARIANCE: [
            max(biased(draws, *ddofs), biased(_fold(draws), *ddofs))
            for ddofs in ((0, 0), (0, 1), (1, 0))
        ],
    }
    expect_close(seen, right, "R̂", _nearest(values, seen), rtol=1e-6)


def _nearest(values: dict[Mistake, list[float]], seen: Array) -> dict[Mistake, float]:
    """Of the values that a mistake's variants give, keep the one closest to the answer's."""
    return {it: min(values[it], key=lambda value: abs(value - float(seen))) for it in values}


def _bulk(draws: Array) -> float:
    return variance_ratio(normal_scores(split(draws)))


def _fold(draws: Array) -> Array:
    return np.abs(draws - np.median(draws))


def _draws_where(
    rng: Generator, make: Callable[[Generator], Array], is_telling: Callable[[Array], bool]
) -> Array:
    while not is_telling(draws := np.round(make(rng) / _GRID) * _GRID):
        pass
    return draws


def _apart(rng: Generator) -> Array:
    """Heavy-tailed chains that drift, each about a centre of its own."""
    n = 2 * int(rng.integers(15, 30))
    return rng.standard_t(2, (4, n)) + rng.normal(3, 1, (4, 1)) + np.linspace(0, 3, n)


def _unequal(rng: Generator) -> Array:
    """Skewed chains with one median and different spreads."""
    n = 2 * int(rng.integers(15, 30))
    return np.exp(rng.standard_normal((3, n)) * rng.permutation([0.2, 0.6, 1.2])[:, None])


def _with_repeats(draws: Array, rng: Generator) -> Array:
    moves = np.where(rng.random(draws.shape) < 0.3, np.arange(draws.shape[1]), 0)
    return np.take_along_axis(draws, np.maximum.accumulate(moves, axis=1), axis=1)


def tail_ess(trial: Trial) -> None:
    def lopsided(rng: Generator) -> Array:
        x = lfilter([1], [1, -0.9], rng.standard_normal((4, 250)))
        return np.where(x > 0, x, -rng.exponential(size=x.shape))  # only the upper tail is sticky

    def is_telling(x: Array) -> bool:
        lower, upper = _tail_sizes(x, np.quantile(x, [0.05, 0.95]))
        return lower > 1.2 * upper and len(np.unique(x)) == x.size

    for sign in trial.rng.permutation([-1, 1]):
        _one_tail_ess(trial, sign * _draws_where(trial.rng, lopsided, is_telling))


def _tail_sizes(draws: Array, cuts: Array) -> list[float]:
    return [mcmc.ess_mean(draws <= cut) for cut in cuts]


def _one_tail_ess(trial: Trial, draws: Array) -> None:
    def ess(values: ArrayLike) -> float:
        if np.ndim(values) == 1 and np.size(values) < draws.shape[1]:
            expected = f"ess to be given shape {draws.shape}"
            raise Finding(expected, f"shape {np.shape(values)}", NO_INDICATOR)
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
