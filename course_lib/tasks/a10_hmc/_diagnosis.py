"""Pick, from dozens of faulty samplers, the one whose chains move most like the answer's.

This only names a mistake in an answer that has already failed. So it may use a normal
approximation, which is far cheaper than the exact tests of a verdict.
"""

from collections.abc import Mapping

import numpy as np

from course_lib._types import Array
from course_lib.checks import Mistake, Trial
from course_lib.checks.transitions import Run
from course_lib.tasks.a10_hmc._targets import Wave

_LEVELS = [0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98]
_FIRST_CHAINS, _CANDIDATES, _SECOND_CHAINS = (
    800,
    4,
    8000,
)  # chains in a first look, and in a close one
_LARGEST_Z_SCORE = 4.5  # standard errors


def likeliest(
    trial: Trial, paths: Array, target: Wave, reference: Run, candidates: Mapping[Mistake, Run]
) -> Mistake | None:
    """The suspect that fits the paths, if one does, and does so better than the reference."""
    seen = _features(paths, target)
    cuts = np.quantile(seen, _LEVELS, axis=1, method="lower")[..., None]
    ours, n = (seen <= cuts).mean(axis=2), len(paths)

    def gaps(run: Run, m: int) -> Array:
        """How far apart the shares below each cut are, in standard errors."""
        x0 = target.sample(m, trial.rng)
        theirs = np.concatenate([x0[:, None], run(x0.copy(), paths.shape[1] - 1, trial.rng)], 1)
        shares = (_features(theirs, target) <= cuts).mean(axis=2)
        pooled = (n * ours + m * shares + 1) / (n + m + 2)
        return np.abs(ours - shares) / np.sqrt(pooled * (1 - pooled) * (1 / n + 1 / m))

    ranked = sorted(
        candidates, key=lambda mistake: np.linalg.norm(gaps(candidates[mistake], _FIRST_CHAINS))
    )
    close: dict[Mistake | None, Array] = {None: gaps(reference, _SECOND_CHAINS)}
    close |= {
        mistake: gaps(candidates[mistake], _SECOND_CHAINS) for mistake in ranked[:_CANDIDATES]
    }
    best = min(close, key=lambda mistake: np.linalg.norm(close[mistake]))
    return best if close[best].max() < _LARGEST_Z_SCORE else None


def _features(paths: Array, target: Wave) -> Array:
    """Statistics of how each chain moved and climbed, shaped `(features, chains)`."""
    jumps, log_p = np.diff(paths, axis=1), target.log_p(paths)
    lengths, climbs = np.sqrt(np.vecdot(jumps, jumps)), np.diff(log_p, axis=1)
    first, uphill = jumps[:, 0], target.grad_log_p(paths[:, 0])
    features = [
        *(log_p[:, -1], climbs[:, 0], climbs[:, -1], np.vecdot(first, uphill)),
        *(lengths[:, 0], lengths[:, -1], lengths.sum(axis=1), (lengths > 1e-5).sum(axis=1)),
        *(first[:, 0], first[:, 1], first[:, 0] * uphill[:, 0], first[:, 1] * uphill[:, 1]),
        np.vecdot(jumps[:, 1:], jumps[:, :-1]).sum(axis=1),
    ]
    return np.nan_to_num(np.round(features, 4), nan=np.inf)  # a rejection is a tie
