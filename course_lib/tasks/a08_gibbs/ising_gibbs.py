"""The chessboard sweep of the Ising model."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from course_lib._types import Array, Sampler
from course_lib.checks import Mistake, Task, Trial
from course_lib.checks.transitions import Run
from course_lib.targets.ising import Ising
from course_lib.tasks.a08_gibbs._sweeps import (
    Update,
    expect_sweeps,
    library_sweeps,
    misarranged,
    sweeps,
)

MISSING_TWO = Mistake(
    "missing_two",
    "The spins follow their neighbours too weakly. From -1 to +1 a spin changes by 2, so the log "
    "odds are 2Js.",
)
COUPLING_SIGN = Mistake(
    "coupling_sign",
    "The spins avoid their neighbours. A positive neighbour sum should make +1 the likelier value.",
)
OPEN_EDGES = Mistake(
    "open_edges", "The sites on an edge have lost neighbours. The lattice wraps round: see np.roll."
)
FLAT_NEIGHBORS = Mistake(
    "flat_neighbors",
    "The end of each row is joined to the start of the next. It should wrap round to its own "
    "start: reshape to a square before you roll.",
)
STRIPES = Mistake(
    "stripes",
    "Even and odd places in the flat state make stripes, in which neighbours are redrawn together. "
    "Colour a site by its row plus its column.",
)
ROW_BY_ROW = Mistake(
    "row_by_row",
    "The sites are visited row by row. That keeps the target too, but the task asks for all the "
    "black sites and then all the white ones.",
)
METROPOLIS_FLIPS = Mistake(
    "metropolis_flips",
    "Flips are proposed and accepted, which is Metropolis. A Gibbs update draws the spin afresh, "
    "whatever its old value.",
)
NOT_SPINS = Mistake("not_spins", "Every spin must be -1 or +1. A comparison gives 0 or 1.")


def judge_transitions(trial: Trial) -> None:
    small, large = (Ising(side, round(trial.rng.uniform(0.24, 0.32), 2)) for side in (4, 6))
    states, probabilities = small.enumerate()
    _one_lattice(trial, small, lambda n, rng: rng.choice(states, n, p=probabilities), 2000)
    # Both chains start alike, so the comparison is fair even from a start that is not exact.
    _one_lattice(trial, large, lambda n, rng: rng.choice([-1.0, 1.0], (n, large.dim)), 600)


def _links(side: int, *, wrap: bool = True) -> Array:
    """The matrix that takes a state to its neighbour sums."""
    line = np.roll(np.eye(side), 1, axis=1) if wrap else np.eye(side, k=1)
    one_way = np.kron(line, np.eye(side)) + np.kron(np.eye(side), line)
    return one_way + one_way.T


def _mistaken_chains(model: Ising) -> dict[Mistake, Run]:
    links, sites = _links(model.side), np.arange(model.dim)

    def chain(
        blocks: Sequence[Any] = (model.black, model.white),
        links: Array = links,
        chance_up: Callable[[Array, Array], Array] = lambda log_odds, old: expit(log_odds),
    ) -> Run:
        def draw(block: Any, x: Array, rng: Generator) -> Array:
            up = chance_up(2 * model.coupling * x @ links[:, block], x[:, block])
            return np.where(rng.random(up.shape) < up, 1.0, -1.0)

        return sweeps([(block, partial(draw, block)) for block in blocks])

    def by_flips(log_odds: Array, old: Array) -> Array:
        flip = np.minimum(1, np.exp(-old * log_odds))
        return np.where(old > 0, 1 - flip, flip)

    flat = sum(np.roll(np.eye(model.dim), by, axis=1) for by in (1, model.side))
    return {
        MISSING_TWO: chain(links=links / 2),
        COUPLING_SIGN: chain(links=-links),
        OPEN_EDGES: chain(links=_links(model.side, wrap=False)),
        FLAT_NEIGHBORS: chain(links=flat + np.transpose(flat)),
        STRIPES: chain([sites[::2], sites[1::2]]),
        ROW_BY_ROW: chain(sites.tolist()),
        METROPOLIS_FLIPS: chain(chance_up=by_flips),
    }


def _one_lattice(trial: Trial, model: Ising, start: Sampler, chains: int) -> None:
    colors = {"black": model.black, "white": model.white}
    updates: list[Update] = [
        (sites, partial(model.draw_spins, sites=sites)) for sites in colors.values()
    ]
    links = _links(model.side)
    across_edges = links - _links(model.side, wrap=False)

    def statistics(paths: Array) -> dict[str, Array]:
        old, new = paths[:, :-1], paths[:, 1:]
        named = {
            "the sum of xᵢxⱼ over neighbours, over all steps,": model.agreement(new).sum(axis=1),
            "that sum over the pairs that wrap round": (new @ across_edges * new).sum((1, 2)) / 2,
            "the size of the total spin at the end": np.abs(new[:, -1].sum(axis=1)),
            "the number of spins that flip": (new != old).sum(axis=(1, 2)),
        }
        for color, sites in colors.items():
            products = (old @ links * new)[..., sites]
            named[f"the new {color} spins times their old neighbours, summed,"] = products.sum(
                axis=(1, 2)
            )
        return named

    expect_sweeps(
        trial,
        [model.coupling, model.side],
        library_sweeps(updates, model.log_p),
        start,
        misarranged(updates) | _mistaken_chains(model),
        {NOT_SPINS: lambda paths: (np.abs(paths) != 1).any()},
        statistics,
        chains,
    )


TASK = Task(
    "ising_gibbs(coupling, side, x0, n_steps, rng)",
    "The Ising model",
    {"transitions": judge_transitions},
    forbidden=("course_lib.targets.ising.Ising",),
)
