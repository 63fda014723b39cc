"""Judges of the tasks that are linear algebra on a transition matrix."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.linalg import matrix_power
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import WRONG_SHAPE, Mistake
from course_lib.checks.results import as_array, as_tuple, expect_close
from course_lib.checks.tasks.a06_markov_chains.sections import FORGETTING
from course_lib.checks.trial import Trial
from course_lib.mcmc import finite

ELEMENTWISE_POWER = Mistake(
    "elementwise_power",
    "transition ** n raises each entry to the power n. You need the matrix product of n copies.",
)
WRONG_SIDE = Mistake(
    "wrong_side", "A law is a row vector, and the matrix goes on its right: q P, not P q."
)
STEP_MISCOUNTED = Mistake(
    "step_miscounted", "That is the law one step too early or too late. n = 0 is the start itself."
)
NEVER_ADVANCES = Mistake(
    "never_advances", "That is the law after one step. Carry each new law into the next step."
)
LIMIT_RETURNED = Mistake(
    "limit_returned", "That is the stationary law. After n steps the chain need not be there yet."
)
RIGHT_EIGENVECTOR = Mistake(
    "right_eigenvector",
    "Every state has the same probability. That solves P v = v, for any chain at all. The "
    "stationary law solves π P = π, and np.linalg.eig gives right eigenvectors only.",
)
ROW_OF_VECTORS = Mistake(
    "row_of_vectors", "np.linalg.eig puts the eigenvectors in the columns of its result."
)
NOT_NORMALISED = Mistake(
    "not_normalised", "The direction is right. Scale the vector so that its entries sum to 1."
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
    FORGETTING,
)
SYMMETRY_TESTED = Mistake(
    "symmetry_tested",
    "Detailed balance makes the flows π_i P_ij symmetric, not P itself. Weight each row i by π_i.",
)
ONE_TEST_FOR_BOTH = Mistake(
    "one_test_for_both",
    "A chain can keep a law while probability circulates. Stationarity balances each state's "
    "total flow, and detailed balance the flow between every pair.",
)
NO_TOLERANCE = Mistake(
    "no_tolerance", "The two sides differ here by rounding alone. Do not compare floats with ==."
)
LOOSE_TEST = Mistake(
    "loose_test",
    "The two sides differ here by little, but by far more than rounding. Tighten the tolerance, "
    "and compare every entry.",
)
WEIGHTS_AS_LAW = Mistake(
    "weights_as_law",
    "The same law passed with weights that sum to 1. Scale them first, so that the tolerance "
    "means the same for any weights.",
)
ANSWERS_SWAPPED = Mistake(
    "answers_swapped", "Detailed balance implies stationarity. Return stationarity first."
)
OWN_LAW = Mistake("own_law", "Test the law that you are given, not the chain's own.")
EIGENVALUE_RETURNED = Mistake(
    "eigenvalue_returned", "That is the second largest modulus. The gap is its distance from 1."
)
NO_MODULUS = Mistake(
    "no_modulus",
    "A negative or complex eigenvalue λ fades as |λ|ⁿ too. Take moduli before you sort.",
)
SYMMETRIC_ROUTINE = Mistake(
    "symmetric_routine",
    "eigh and eigvalsh read half of the matrix and assume that it is symmetric. Use eigvals.",
)
UNSORTED = Mistake(
    "unsorted",
    "That is the gap to another eigenvalue. They come in no fixed order, so sort their moduli.",
)
ALL_ONES_DROPPED = Mistake(
    "all_ones_dropped",
    "Set aside one eigenvalue 1, and only one. If another has modulus 1, the chain never forgets "
    "its start, and the gap is 0.",
)


def n_step_law(trial: Trial) -> None:
    rng = trial.rng
    for k, n, laziness in ((4, 3, 0.5), (3, 0, 0.5), (3, 1, 0), (6, int(rng.integers(40, 80)), 50)):
        matrix = _normalised(_circulating(rng, k) + laziness * np.eye(k))
        initial = _normalised(rng.permutation(3.0 ** np.arange(k)) * rng.uniform(0.8, 1.2, k))
        seen = as_array(trial.call(matrix, initial, n), (k,))
        beside = [initial @ matrix_power(matrix, abs(n + slip)) for slip in (-1, 1)]
        expect_close(
            seen,
            initial @ matrix_power(matrix, n),
            "the law",
            {
                ELEMENTWISE_POWER: initial @ matrix**n,
                WRONG_SIDE: matrix_power(matrix, n) @ initial,
                STEP_MISCOUNTED: _nearest(beside, seen),
                NEVER_ADVANCES: initial @ matrix,
                LIMIT_RETURNED: finite.stationary(matrix),
            },
            rtol=1e-5,
            atol=1e-7,
        )


def stationary_law(trial: Trial) -> None:
    def misleads(matrix: Array) -> bool:
        values = np.linalg.eig(matrix.T)[0]
        return bool(np.all(np.abs(values[[0, int(np.argmax(np.abs(values)))]] - 1) > 0.1))

    rng = trial.rng
    _one_law(trial, _circulating(rng, 4), is_hard=False)
    _one_law(trial, _until(lambda: _periodic(rng, int(rng.integers(2, 4))), misleads), is_hard=True)
    _one_law(trial, _two_rooms(rng, 1e-6), is_hard=True)


def _one_law(trial: Trial, matrix: Array, *, is_hard: bool) -> None:
    law, k = finite.stationary(matrix), len(matrix)
    seen = as_array(_real(trial.call(matrix)), (k,), finite=WRONG_EIGENVALUE)
    values, vectors = np.linalg.eig(matrix.T)
    row = vectors[np.argmax(values.real)].real
    suspects: dict[Mistake, Any] = {NOT_NORMALISED: law * seen.sum()} if seen.any() else {}
    if not is_hard:
        suspects[RIGHT_EIGENVECTOR] = seen if np.allclose(seen, seen[0]) and seen[0] else 1 / k
        suspects[ROW_OF_VECTORS] = row / (row.sum() or 1)
    if np.abs(seen).max() > 1e6:  # every other eigenvector sums to 0, up to rounding
        suspects = {WRONG_EIGENVALUE: seen}
    elif is_hard and seen.min() >= 0 and np.isclose(seen.sum(), 1):
        suspects[NOT_CONVERGED] = seen
    expect_close(seen, law, "the stationary law", suspects, rtol=1e-5, atol=1e-6)


def balance(trial: Trial) -> None:
    rng = trial.rng
    k = int(rng.integers(5, 8))

    def symmetric() -> Array:
        half = rng.uniform(0.2, 1, (k, k)) * rng.permutation(1.5 ** np.arange(k))
        return _normalised((half + half.T).ravel()).reshape(k, k)

    def judge(flow: Array, weights: Array, truth: tuple[bool, bool], known: _Verdicts) -> None:
        _one_balance(trial, _normalised(flow), weights, truth, known)

    yes, no, circulates = (True, True), (False, False), (True, False)
    swapped: _Verdicts = {(False, True): ANSWERS_SWAPPED}
    # In these sixteenths and quarters nothing is rounded, so that == works too.
    flow = np.array([[1, 1, 2], [1, 2, 1], [2, 1, 5]]) / 16
    order = rng.permutation(3)
    flow = flow[order][:, order]
    plain = {circulates: SYMMETRY_TESTED, no: SYMMETRY_TESTED, (False, True): WRONG_SIDE}
    judge(flow, flow.sum(axis=1), yes, plain)
    for _ in range(3):
        flow = symmetric()
        rounded = flow.sum(axis=1) * (1 + 1e-15 * rng.uniform(-1, 1, k))
        judge(flow, rounded, yes, dict.fromkeys([no, circulates, (False, True)], NO_TOLERANCE))
    loop = np.zeros((k, k))
    corners = rng.permutation(k)[:3]
    loop[corners, np.roll(corners, 1)] = 1
    for strength, known in ((0.1, ONE_TEST_FOR_BOTH), (1e-4, LOOSE_TEST)):
        flow = symmetric() + strength * loop
        law = _normalised(flow.sum(axis=1))
        judge(flow, law, circulates, {yes: known, no: ONE_TEST_FOR_BOTH} | swapped)
    flow = symmetric()
    law = flow.sum(axis=1)
    other = _normalised(law * rng.permutation(2.0 ** np.arange(k)))
    judge(flow, other, no, {yes: OWN_LAW, circulates: OWN_LAW})
    scaled = dict.fromkeys([yes, no, circulates, (False, True)], WEIGHTS_AS_LAW)
    judge(flow, 1e12 * law, yes, scaled)
    judge(flow, 1e-12 * other, no, scaled)


_Verdicts = dict[tuple[bool, bool], Mistake]


def _one_balance(
    trial: Trial, matrix: Array, weights: Array, truth: tuple[bool, bool], known: _Verdicts
) -> None:
    names = ("is_stationary", "is_balanced")
    results = as_tuple(trial.call(matrix, weights), *names)
    first, second = (as_array(it, (), name) for it, name in zip(results, names, strict=True))
    if not np.isin([first, second], [0, 1]).all():
        raise Finding("True or False, twice", f"({first:g}, {second:g})", WRONG_SHAPE)
    seen = (bool(first), bool(second))
    if seen != truth:
        raise Finding(f"({', '.join(names)}) to be {truth}", str(seen), known.get(seen))


def spectral_gap(trial: Trial) -> None:
    def is_telling(matrix: Array) -> bool:
        """Whether the slowest eigenvalue is listed late, and is far from the positive reals."""
        values = np.linalg.eigvals(matrix)
        second = np.sort(np.abs(values))[-2]
        return bool(second > 0.02 + max(abs(values[1]), np.sort(values.real)[-2]))

    def circling(k: int) -> Array:
        return _normalised(_circulating(rng, k) + rng.uniform(1, 4) * np.roll(np.eye(k), 1, axis=1))

    rng = trial.rng
    bouncing = _until(lambda: _normalised(_periodic(rng, 2) + rng.uniform(0, 0.3, 5)), _is_bouncy)
    _one_gap(trial, _two_rooms(rng, 0.05))
    _one_gap(trial, bouncing)
    _one_gap(trial, circling(3))
    _one_gap(trial, _until(lambda: _normalised(rng.random((5, 5)) ** 3), is_telling))
    _one_gap(trial, _periodic(rng, 3))
    _one_gap(trial, _two_rooms(rng, 0))


def _is_bouncy(matrix: Array) -> bool:
    values = np.linalg.eigvals(matrix)
    return bool(-values.real.min() > np.sort(values.real)[-2] + 0.05)


def _one_gap(trial: Trial, matrix: Array) -> None:
    seen = as_array(_real(trial.call(matrix)), ())
    values = np.linalg.eigvals(matrix)
    moduli, gap = np.abs(values), finite.spectral_gap(matrix)
    real, half = np.sort(values.real)[-2], np.linalg.eigvalsh(matrix)
    signed = [real, abs(real), np.sort(np.abs(values.real))[-2], abs(np.sort(values)[-2])]
    suspects = {
        EIGENVALUE_RETURNED: 1 - gap,
        SYMMETRIC_ROUTINE: 1 - np.sort(np.abs(half))[-2],
        UNSORTED: 1 - moduli[1],
        NO_MODULUS: _nearest([1 - it for it in signed], seen),
    }
    if gap < 1e-9:
        suspects = {ALL_ONES_DROPPED: 1 - moduli[moduli < 1 - 1e-6].max()} | suspects
    elif not np.isclose(seen, list(suspects.values())).any():
        suspects[UNSORTED] = _nearest(list(1 - moduli), seen)
    expect_close(seen, round(gap, 10), "the gap", suspects, rtol=1e-5, atol=1e-6)


def _real(result: Any) -> Any:
    """Forgive the imaginary part, all zeros, that np.linalg.eig may leave behind."""
    with suppress(TypeError, ValueError):
        if np.iscomplexobj(result) and np.allclose(np.imag(result), 0):
            return np.real(result)
    return result


def _nearest(values: list[Any], seen: Array) -> Any:
    return min(values, key=lambda value: np.abs(value - seen).max())


def _until(make: Callable[[], Array], is_telling: Callable[[Array], bool]) -> Array:
    while not is_telling(matrix := make()):
        pass
    return matrix


def _normalised(weights: Array) -> Array:
    return weights / weights.sum(axis=-1, keepdims=True)


def _circulating(rng: Generator, k: int) -> Array:
    """A chain that is far from reversible, with a law that is far from uniform."""
    weights = rng.uniform(0.3, 1, (k, k)) + 2 * np.roll(np.eye(k), 1, axis=1)
    return _normalised(weights * rng.permutation(np.linspace(1, 4, k)))


def _periodic(rng: Generator, period: int) -> Array:
    """Groups of unequal size, visited in turn, so that a uniform start never settles."""
    group = rng.permutation(np.arange(2 * period + 1) % period)
    allowed = group == (group[:, None] + 1) % period
    return _normalised(allowed * rng.uniform(0.1, 1, allowed.shape))


def _two_rooms(rng: Generator, leak: float) -> Array:
    """Two rooms of three states, one of which is left more readily than the other."""
    room = rng.permutation(np.arange(6) % 2)
    doors = np.where(room[:, None] == room, 1, leak * (1 + 5 * room[:, None]))
    return _normalised(doors * rng.uniform(0.2, 1, doors.shape))
