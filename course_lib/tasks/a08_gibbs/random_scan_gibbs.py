"""The random scan over the blocks of a normal target."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial
from course_lib.checks.transitions import Run, repeated
from course_lib.targets.gaussian import Gaussian
from course_lib.targets.gaussian_blocks import conditional
from course_lib.tasks.a08_gibbs._sweeps import (
    REJECTS_MOVES,
    VARIANCE_AS_SD,
    Step,
    expect_sweeps,
    moved,
    sweeps,
)
from course_lib.tasks.shared_mistakes import TRANSPOSED_FACTOR

Blocks = list[list[int]]

WHOLE_SWEEPS = Mistake(
    "whole_sweeps",
    "A step moves several blocks. In a random scan it updates just one.",
    "Systematic and random scans",
)
SHARED_CHOICE = Mistake(
    "shared_choice",
    "At each step all the chains update the same block. Let each chain pick its own, at random.",
    "Systematic and random scans",
)
CHOSEN_ONCE = Mistake(
    "chosen_once",
    "Each chain updates the same block for ever. Pick afresh at every step.",
    "Systematic and random scans",
)
BLOCK_LEFT_OUT = Mistake(
    "block_left_out",
    "One block is never picked. rng.integers(k) gives 0 to k - 1: its upper end is left out.",
    "Systematic and random scans",
)
PRECISION_AS_VARIANCE = Mistake(
    "precision_as_variance",
    "The noise has the block's precision as its covariance. The covariance is the inverse of that.",
)
MARGINAL_COVARIANCE = Mistake(
    "marginal_covariance",
    "The noise has the block's marginal covariance. Cut the block out of the precision matrix "
    "first, and invert afterwards.",
)
PULL_SIGN = Mistake(
    "pull_sign", "The other coordinates pull the wrong way. The conditional mean has a minus sign."
)
OWN_TERM = Mistake(
    "own_term",
    "The block's old value enters its conditional mean. Sum over the other coordinates only.",
)
NOT_CENTERED = Mistake(
    "not_centered", "The other coordinates pull by their offsets from their means: subtract those."
)
UNCORRELATED_NOISE = Mistake(
    "uncorrelated_noise",
    "The coordinates of a block get independent noise. Given the rest they are still correlated, "
    "so draw them together, with a Cholesky factor.",
)
ONE_BY_ONE = Mistake(
    "one_by_one",
    "A block's coordinates are updated one at a time. That keeps the target, but gains nothing "
    "from blocking: draw them jointly.",
)


def judge_single_coordinates(trial: Trial) -> None:
    _one_target(trial, [[0], [1], [2]])


def judge_blocks(trial: Trial) -> None:
    order = trial.rng.permutation(5).tolist()
    _one_target(trial, [order[:2], order[2:3], order[3:]])


def _random_precision(blocks: Blocks, rng: Generator) -> Array:
    """Strong links within blocks, clear ones between them, and a diagonal far from 1."""
    dim = sum(map(len, blocks))
    while True:
        sizes = rng.uniform(0.9, 1.3, (dim, dim)) / dim
        for block in blocks:
            sizes[np.ix_(block, block)] = rng.uniform(0.65, 0.75)
        links = np.triu(sizes * rng.choice([-1, 1], (dim, dim)), 1)
        unit, scales = np.eye(dim) + links + links.T, rng.uniform(2.5, 3.5, dim)
        if np.linalg.eigvalsh(unit)[0] > 0.1:
            return np.round(unit * np.outer(scales, scales), 1)


def _scan(blocks: Blocks, draw_for: Callable[[list[int]], Step]) -> Run:
    """Unlike `mcmc.random_scan`, this lets each chain choose, so the chains are independent."""
    draws = [draw_for(block) for block in blocks]

    def step(x: Array, rng: Generator) -> Array:
        choices = rng.integers(len(blocks), size=len(x))
        for i, (block, draw) in enumerate(zip(blocks, draws, strict=True)):
            rows = np.flatnonzero(choices == i)
            x[np.ix_(rows, np.array(block))] = draw(x[rows], rng)
        return x

    return repeated(step)


def _mistaken_scans(target: Gaussian, blocks: Blocks) -> dict[Mistake, Run]:
    root, inverse = np.linalg.cholesky, np.linalg.inv

    def scan(
        factor: Callable[[Array, Array], Array] = lambda covariance, marginal: root(covariance),
        offsets: Callable[[Array], Array] = lambda x: x - target.mean,
        own: float = 0,
    ) -> Run:
        def draw_for(block: list[int]) -> Step:
            inside = np.ix_(block, block)
            covariance = inverse(target.precision[inside])
            slopes = -covariance @ target.precision[block]
            slopes[:, block] *= own
            spread = factor(covariance, target.covariance[inside])
            return lambda x, rng: (
                target.mean[block]
                + offsets(x) @ slopes.T
                + rng.standard_normal((len(x), len(block))) @ spread.T
            )

        return _scan(blocks, draw_for)

    def one_by_one(block: list[int]) -> Step:
        sweep = sweeps([([j], conditional(target, [j])) for j in block])
        return lambda x, rng: sweep(x, 1, rng)[:, 0, block]

    mistakes = {
        VARIANCE_AS_SD: scan(lambda covariance, _: covariance),
        PRECISION_AS_VARIANCE: scan(lambda covariance, _: root(inverse(covariance))),
        MARGINAL_COVARIANCE: scan(lambda _, marginal: root(marginal)),
        PULL_SIGN: scan(offsets=lambda x: target.mean - x),
        NOT_CENTERED: scan(offsets=lambda x: x),
        OWN_TERM: scan(own=1),
    }
    if len(blocks) < target.dim:
        mistakes |= {
            TRANSPOSED_FACTOR: scan(lambda covariance, _: root(covariance).T),
            UNCORRELATED_NOISE: scan(lambda covariance, _: np.diag(np.diag(covariance) ** 0.5)),
            ONE_BY_ONE: _scan(blocks, one_by_one),
        }
    return mistakes


def _one_target(trial: Trial, blocks: Blocks) -> None:
    precision = _random_precision(blocks, trial.rng)
    dim = len(precision)
    mean = np.round(trial.rng.uniform(1, 3, dim) * trial.rng.choice([-1, 1], dim), 1)
    target = Gaussian(mean, np.linalg.inv(precision))

    def picked(paths: Array) -> np.ndarray:
        return np.stack([moved(paths)[..., block].any(axis=2) for block in blocks], axis=2)

    def statistics(paths: Array) -> dict[str, Array]:
        picks, named = picked(paths), {}
        pulls = (paths - mean) @ precision
        for block, when in zip(blocks, np.moveaxis(picks, 2, 0), strict=True):
            named[f"the number of updates of block {block}"] = when.sum(axis=1)
            # The state's offset from the block's conditional mean, before and after each step.
            offsets = pulls[..., block] @ np.linalg.inv(precision[np.ix_(block, block)])
            before, after = offsets[:, :-1], offsets[:, 1:] * when[..., None]
            for i, j in combinations_with_replacement(range(len(block)), 2):
                what = f"the noise of coordinate {block[i]} times that of {block[j]}, summed,"
                named[what] = np.vecdot(after[..., i], after[..., j])
            named[f"the noise of block {block} times its old offset, summed,"] = (
                before * after
            ).sum(axis=(1, 2))
        repeats = (picks[:, 1:] & picks[:, :-1]).sum(axis=(1, 2))
        return named | {"the number of times that a block is picked twice running": repeats}

    expect_sweeps(
        trial,
        [mean, precision, [list(block) for block in blocks]],
        _scan(blocks, lambda block: conditional(target, block)),
        target.sample,
        _mistaken_scans(target, blocks),
        {
            WHOLE_SWEEPS: lambda paths: picked(paths).sum(axis=2).mean() > 1.5,
            SHARED_CHOICE: lambda paths: picked(paths).std(axis=0).max() < 0.1,
            CHOSEN_ONCE: lambda paths: picked(paths).std(axis=1).mean() < 0.01,
            BLOCK_LEFT_OUT: lambda paths: not picked(paths).any(axis=(0, 1)).all(),
            REJECTS_MOVES: lambda paths: picked(paths).any(axis=2).mean() < 0.98,
        },
        statistics,
    )


TASK = Task(
    "random_scan_gibbs(mean, precision, blocks, x0, n_steps, rng)",
    "Blocking",
    {"single_coordinates": judge_single_coordinates, "blocks": judge_blocks},
    forbidden=("course_lib.targets.gaussian_blocks.conditional",),
)
