"""Judges of the two chain tasks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist

from course_lib._types import Array, LogDensity, Sampler
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_numbers
from course_lib.checks.tasks.a07_metropolis_hastings.kernels import (
    FLAWS,
    REDRAWN,
    REJECTION_NOT_RECORDED,
    FlawedChain,
)
from course_lib.checks.tasks.a07_metropolis_hastings.sections import CODE
from course_lib.checks.transitions import expect_transitions, run_kernel
from course_lib.checks.trial import Trial
from course_lib.mcmc.metropolis import LogKernel, Proposal, metropolis_hastings_step
from course_lib.targets.gaussian import Gaussian, correlated

OWN_PROPOSAL = Mistake(
    "own_proposal", "The candidates must come from the proposal that you are given."
)
NAN_ACCEPTED = Mistake(
    "nan_accepted",
    "A proposal whose log density is NaN was accepted. Python's min(1, nan) is 1, and every "
    "comparison with NaN is False, so let a true comparison accept: log U < log ratio.",
    CODE,
)
DENSITY_UNDERFLOW = Mistake(
    "density_underflow",
    "The same target passed with another constant added to log_p. exp(log_p) is 0 here, so "
    "subtract the logs before you exponentiate, or never exponentiate.",
    CODE,
)

_PROBE_STEPS = 100


@dataclass(frozen=True)
class _Problem:
    """A target and a proposal. Each callback takes one point or a batch, as an array or a list."""

    log_p: LogDensity
    sample: Sampler
    propose: Proposal
    log_q: LogKernel


# Calls the answer on a problem: (problem, x0, n_steps, rng) -> its result.
_Call = Callable[[_Problem, Array, int, Generator], Any]


def transitions(trial: Trial) -> None:
    target = _normal_target(trial.rng, 3)
    centre = target.mean + trial.rng.uniform(1.2, 1.8, 3) * trial.rng.choice([-1, 1], 3)
    problem = _Problem(target.log_p, target.sample, *_drift(centre, trial.rng.uniform(0.7, 0.9)))
    call = partial(_call_with_proposal, trial)
    _probe(trial, call, problem)
    _compare(trial, call, problem, FLAWS, 2000)


def awkward_targets(trial: Trial) -> None:
    """One difficulty at a time, so that the one at which an answer fails names its mistake."""
    shapes = trial.rng.uniform(1.3, 1.8, 2)
    proposal = _drift(trial.rng.uniform(-1.5, -0.5, 2), trial.rng.uniform(1.3, 1.6))
    call = partial(_call_with_proposal, trial)

    def gamma(outside: float, constant: float) -> _Problem:
        def log_p(x: Array) -> Array:
            x = np.asarray(x, dtype=float)
            inside = np.log(np.maximum(x, 1e-300)) @ (shapes - 1) - x.sum(axis=-1) + constant
            return np.where(x.min(axis=-1) > 0, inside, outside)[()]

        return _Problem(log_p, lambda n, rng: rng.gamma(shapes, size=(n, 2)), *proposal)

    def stays_inside(problem: _Problem, x0: Array, n_steps: int, rng: Generator) -> Any:
        draws = as_numbers(call(problem, x0, n_steps, rng))
        if draws.ndim == 3 and (outside := (draws <= 0).any(axis=2)).any():
            seen = f"{outside.sum():,} of {outside.size:,} draws at such points"
            raise Finding("no draw where log_p is NaN", seen, NAN_ACCEPTED)
        return draws

    _probe(trial, call, gamma(-np.inf, 0))
    _compare(trial, call, gamma(-np.inf, 0), (*FLAWS, REDRAWN), 2000)
    with _blaming(DENSITY_UNDERFLOW, "where log_p is near -2000"):
        _compare(trial, call, gamma(-np.inf, -2000), (), 500)
    _compare(trial, stays_inside, gamma(np.nan, 0), (REDRAWN,), 1000)


def independence(trial: Trial) -> None:
    target = _normal_target(trial.rng, 2)
    centre = target.mean + trial.rng.uniform(0.6, 0.9, 2) * trial.rng.choice([-1, 1], 2)
    proposal = _drift(centre, trial.rng.uniform(1.3, 1.5), memory=0.0)
    problem = _Problem(target.log_p, target.sample, *proposal)

    def call(problem: _Problem, x0: Array, n_steps: int, rng: Generator) -> Any:
        def sample_q(m: int, rng: Generator) -> Array:
            return problem.propose(np.zeros((m, 2)), rng)

        def log_q(x: Array) -> Array:
            return problem.log_q(x, centre)

        return trial.call(problem.log_p, sample_q, log_q, x0, n_steps, rng)

    _probe(trial, call, problem)
    _compare(trial, call, problem, FLAWS, 2000, stores_weight=True)


def _normal_target(rng: Generator, dim: int) -> Gaussian:
    return Gaussian(rng.uniform(-3, 3, dim), correlated(dim, rng.uniform(-0.4, 0.4)).covariance)


def _drift(centre: Array, spread: float, memory: float = 0.8) -> tuple[Proposal, LogKernel]:
    """Normal steps that lean towards `centre`, so that the Hastings factor matters."""
    pull = (1 - memory) * centre

    def propose(x: Array, rng: Generator) -> Array:
        x = np.asarray(x, dtype=float)
        return memory * x + pull + spread * rng.standard_normal(x.shape)

    def log_q(to: Array, start: Array) -> Array:
        noise = to - (memory * np.asarray(start) + pull)
        return np.vecdot(noise, noise) / (-2 * spread**2)

    return propose, log_q


def _call_with_proposal(
    trial: Trial, problem: _Problem, x0: Array, n_steps: int, rng: Generator
) -> Any:
    return trial.call(problem.log_p, problem.propose, problem.log_q, x0, n_steps, rng)


def _compare(
    trial: Trial,
    call: _Call,
    problem: _Problem,
    flaws: Sequence[Mistake],
    chains: int,
    *,
    stores_weight: bool = False,
) -> None:
    log_p, propose, log_q = problem.log_p, problem.propose, problem.log_q
    step = partial(metropolis_hastings_step, propose=propose, log_q=log_q)

    def uphill(paths: Array) -> dict[str, Array]:
        heights, x, y = log_p(paths), paths[:, :-1], paths[:, 1:]
        # A stale density lets through moves that the right ratio would all but forbid.
        log_ratios = np.round(np.diff(heights) + log_q(x, y) - log_q(y, x), 3)
        return {
            "the lowest log acceptance ratio of a chain's steps": log_ratios.min(axis=1),
            "log_p at the end": heights[:, -1],
            "the first change in log_p": np.round(heights[:, 1] - heights[:, 0], 3),
            "the last change in log_p": np.round(heights[:, -1] - heights[:, -2], 3),
        }

    expect_transitions(
        trial,
        partial(call, problem),
        partial(run_kernel, step, log_p),
        problem.sample,
        {flaw: FlawedChain(flaw, log_p, propose, log_q, stores_weight) for flaw in flaws},
        chains=chains,
        n_steps=5,
        extra_views=uphill,
    )


def _probe(trial: Trial, call: _Call, problem: _Problem) -> None:
    """Follow one chain. With many, missing rejections make a ragged list and a puzzling error."""
    x0 = problem.sample(1, trial.rng)
    offered = [x0]

    def propose(x: Array, rng: Generator) -> Array:
        y = problem.propose(x, rng)
        offered.append(y.reshape(-1, x0.shape[1]).copy())
        return y

    watched = replace(problem, propose=propose)
    draws = as_numbers(call(watched, x0, _PROBE_STEPS, trial.generator()))
    if draws.ndim != 3 or draws.shape[::2] != x0.shape:
        return  # the comparison will say what is wrong with the shape
    expected = f"a state for each of {_PROBE_STEPS} steps"
    if draws.shape[1] < _PROBE_STEPS - 1:
        raise Finding(expected, f"only {draws.shape[1]} states", REJECTION_NOT_RECORDED)
    strays = int(np.sum(~(cdist(draws[0], np.concatenate(offered)).min(axis=1) < 1e-3)))
    if len(offered) == 1 and strays and np.ptp(draws, axis=1).any():
        raise Finding("calls of the given proposal", "moves made without any", OWN_PROPOSAL)
    if 1 < strays < _PROBE_STEPS - 1:
        seen = f"{strays} rows that are neither the start nor a proposal, as if never written"
        raise Finding(expected, seen, REJECTION_NOT_RECORDED)


@contextmanager
def _blaming(mistake: Mistake, where: str) -> Iterator[None]:
    try:
        yield
    except Finding as finding:
        raise replace(finding, expected=f"{finding.expected}, {where}", mistake=mistake) from None
