"""Draw a sample beside what was expected of it, on axes that the caller provides."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from course_lib._types import Array, Function

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Plot = Callable[["Axes"], None]

_YOURS = "#D55E00"
_EXPECTED = "#222222"


def against_cdf(what: str, values: Array, cdf: Function, ax: "Axes") -> None:
    levels, z = np.linspace(0.01, 0.99, 25), np.zeros(25)
    for step in 32 * 0.5 ** np.arange(36):  # bisect for all quantiles at once, at any scale
        z += np.where(cdf(np.sinh(z)) < levels, step, -step)
    edges = _edges(values, np.sinh(z))
    _histograms(what, values, np.diff(cdf(edges)), edges, ax)


def against_sample(what: str, values: Array, reference: Array, ax: "Axes") -> None:
    edges = _edges(values, reference)
    _histograms(what, values, np.histogram(reference, edges)[0] / len(reference), edges, ax)


def bars(what: str, shares: Array, probabilities: Array, ax: "Axes") -> None:
    outcomes = np.arange(len(shares))
    ax.bar(outcomes, shares, color=_YOURS, alpha=0.6, label="yours")
    ax.plot(outcomes, probabilities, "o", color=_EXPECTED, label="expected")
    ax.set(xlabel=what, ylabel="share of draws")
    ax.locator_params(axis="x", integer=True)


def unit_square(what: str, u: Array, v: Array, ax: "Axes") -> None:
    ax.plot(u[:3000], v[:3000], ".", markersize=2, color=_YOURS)
    ax.set(xlabel="CDF of the first", ylabel="CDF of the second", xlim=(0, 1), ylim=(0, 1))
    ax.set_title(f"{what}\nshould fill this square evenly", fontsize=10)
    ax.set_aspect("equal")


def against_values(what: str, seen: Array, expected: Array, ax: "Axes") -> None:
    ax.plot(expected.ravel()[:60], "o", color=_EXPECTED, fillstyle="none", label="expected")
    ax.plot(seen.ravel()[:60], "x", color=_YOURS, label="yours")
    ax.set(xlabel="entry", ylabel=what)
    ax.locator_params(axis="x", integer=True)


def _edges(*samples: Array) -> Array:
    """Bins that cover the bulk of every sample, without chasing heavy tails."""
    ends = []
    for sample in samples:
        least, lower, upper, most = np.quantile(sample, [0.001, 0.25, 0.75, 0.999])
        reach = 3 * (upper - lower) or np.inf
        ends += [max(least, lower - reach), min(most, upper + reach)]
    margin = 0.03 * (max(ends) - min(ends)) or 1.0
    return np.linspace(min(ends) - margin, max(ends) + margin, 61)


def _histograms(what: str, values: Array, expected: Array, edges: Array, ax: "Axes") -> None:
    shares = np.histogram(values, edges)[0] / len(values)
    ax.stairs(shares, edges, fill=True, color=_YOURS, alpha=0.6, label="yours")
    ax.stairs(expected, edges, color=_EXPECTED, linewidth=1.5, label="expected")
    ax.set(xlabel=what, ylabel="share in each bin")
