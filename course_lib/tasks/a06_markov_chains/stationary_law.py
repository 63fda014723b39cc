"""Repair: the stationary distribution of a transition matrix."""

from typing import Any

import numpy as np

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, as_array, expect_close
from course_lib.mcmc import finite
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a06_markov_chains._matrices import (
    circulating,
    draw_until,
    periodic,
    real_part,
    two_blocks,
)

RIGHT_EIGENVECTOR = Mistake(
    "right_eigenvector",
    "Every state has the same probability. That solves P v = v, for any chain at all. The "
    "stationary law solves π P = π, and np.linalg.eig gives right eigenvectors only.",
)
ROW_OF_VECTORS = Mistake(
    "row_of_vectors", "np.linalg.eig puts the eigenvectors in the columns of its result."
)
NOT_NORMALISED = shared_mistakes.NOT_NORMALISED.adapted(
    "Their proportions are right, so divide by their sum."
)
WRONG_EIGENVALUE = Mistake(
    "wrong_eigenvalue",
    "This belongs to another eigenvalue. They come in no fixed order, and a periodic chain has "
    "several of modulus 1. Pick the one that equals 1.",
)
NOT_CONVERGED = Mistake(
    "not_converged",
    "An easier chain passed. Powers of P settle late for a slow chain, and never for a periodic "
    "one. Solve π P = π instead.",
    "When a chain forgets its start",
)


def judge_values(trial: Trial) -> None:
    def misleads(matrix: Array) -> bool:
        values = np.linalg.eig(matrix.T)[0]
        return bool(np.all(np.abs(values[[0, int(np.argmax(np.abs(values)))]] - 1) > 0.1))

    rng = trial.rng
    _one_matrix(trial, circulating(rng, 4), is_hard=False)
    _one_matrix(
        trial, draw_until(lambda: periodic(rng, int(rng.integers(2, 4))), misleads), is_hard=True
    )
    _one_matrix(trial, two_blocks(rng, 1e-6), is_hard=True)


def _one_matrix(trial: Trial, matrix: Array, *, is_hard: bool) -> None:
    distribution, k = finite.stationary(matrix), len(matrix)
    seen = as_array(real_part(trial.call(matrix)), (k,), finite=WRONG_EIGENVALUE)
    values, vectors = np.linalg.eig(matrix.T)
    row = vectors[np.argmax(values.real)].real
    candidates: dict[Mistake, Any] = (
        {NOT_NORMALISED: distribution * seen.sum()} if seen.any() else {}
    )
    if not is_hard:
        candidates[RIGHT_EIGENVECTOR] = seen if np.allclose(seen, seen[0]) and seen[0] else 1 / k
        candidates[ROW_OF_VECTORS] = row / (row.sum() or 1)
    if np.abs(seen).max() > 1e6:  # every other eigenvector sums to 0, up to rounding
        candidates = {WRONG_EIGENVALUE: seen}
    elif is_hard and seen.min() >= 0 and np.isclose(seen.sum(), 1):
        candidates[NOT_CONVERGED] = seen
    expect_close(seen, distribution, "the stationary law", candidates, rtol=1e-5, atol=1e-6)


TASK = Task("stationary_law(transition)", "Stationary laws", {"values": judge_values})
