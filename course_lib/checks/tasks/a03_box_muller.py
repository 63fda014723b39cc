"""Tasks of assignment 3: Jacobians, Box-Muller, the polar method and correlated normals."""

import numpy as np
from numpy.random import Generator
from scipy import stats
from scipy.linalg import solve_triangular
from scipy.special import ndtr

from course_lib._types import Array
from course_lib.checks.evidence import (
    Evidence,
    follows,
    independent,
    independent_draws,
    likeness,
)
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.results import as_array, as_tuple, expect_close
from course_lib.checks.task import Task
from course_lib.checks.trial import Trial
from course_lib.checks.watched_generator import ExtremeGenerator

JACOBIANS = "Changing variables in several dimensions"
BOX_MULLER = "The Box-Muller transform"
POLAR = "The polar method"
TAIL = "The tail that finite precision cuts off"
CHOLESKY = "Correlated normals"

NORMAL_ROUTINES = (
    "scipy.stats.*ppf",
    "scipy.stats.*isf",
    "statistics.*inv_cdf",
    "scipy.special.ndtri",
    "scipy.special.erfinv",
    "scipy.special.erfcinv",
)

NO_JACOBIAN = Mistake("no_jacobian", "You returned log p(x) alone. The map also stretches volume.")
JACOBIAN_SIGN = Mistake(
    "jacobian_sign", "Where the map stretches volume the density falls: subtract the log term."
)
SIGNED_DETERMINANT = Mistake(
    "signed_determinant", "A map that mirrors has a negative determinant. Take its absolute value."
)
DIAGONAL_ONLY = Mistake(
    "diagonal_only", "The product of the diagonal is the determinant only of a triangular matrix."
)
DETERMINANT_UNDERFLOW = Mistake(
    "determinant_underflow",
    "The determinant is too small for a float, though its log is not. See np.linalg.slogdet.",
)
ZERO_UNIFORM = Mistake(
    "zero_uniform",
    "rng.random() can return exactly 0, and log(0) is infinite. 1 - rng.random() is never 0. "
    "Adding a small number is no cure, since the sum can pass 1.",
    TAIL,
)
TAIL_CUT = Mistake(
    "tail_cut", "A floor under the uniform is a ceiling on the radius. Use 1 - rng.random().", TAIL
)
UNIFORM_REUSED = Mistake(
    "uniform_reused",
    "One uniform sets both the radius and the angle, so the points lie on a spiral. Draw two.",
)
MISSING_TWO = Mistake(
    "missing_two", "The variance is 1/2: the factor 2 under the square root is missing."
)
MISSING_ROOT = Mistake("missing_root", "-2 log(u) is the squared radius. Take its square root.")
PART_OF_CIRCLE = Mistake(
    "part_of_circle", "The angles cover only part of the circle. They should run from 0 to 2π."
)
SAME_COORDINATE = Mistake(
    "same_coordinate", "Both columns are the same. One takes the cosine and the other the sine."
)
SEPARATE_POINTS = Mistake(
    "separate_points", "The two coordinates must share one radius and one angle."
)
ONE_QUADRANT = Mistake(
    "one_quadrant", "No draw is negative. Stretch the uniforms from (0, 1) to (-1, 1) first."
)
TOO_FEW = Mistake(
    "too_few", "About 21% of the points miss the disc. Keep drawing until n have been kept."
)
NO_DIVISION = Mistake(
    "no_division", "v has length √s, not 1, so the factor under the root needs a division by s."
)
NORM_FOR_SQUARE = Mistake("norm_for_square", "s is the squared length of v, not its length.")
CORNERS_KEPT = Mistake(
    "corners_kept", "A point outside the disc has s > 1 and no real root. Reject it."
)
TRANSPOSED_FACTOR = Mistake(
    "transposed_factor",
    "The draws have covariance LᵀL, not LLᵀ. With one draw per row, L z is written z @ L.T.",
)
COVARIANCE_AS_FACTOR = Mistake(
    "covariance_as_factor", "Multiplying by Σ itself gives covariance Σ². Use a square root of Σ."
)
ELEMENTWISE_ROOT = Mistake(
    "elementwise_root", "Roots of single entries do not give a matrix L with LLᵀ = Σ."
)
MEAN_TRANSFORMED = Mistake(
    "mean_transformed", "The mean went through the matrix too. Add it after multiplying."
)
MEAN_LEFT_OUT = Mistake("mean_left_out", "The draws are centred on 0. Add the mean.")
UNIFORM_RADIUS = Mistake(
    "uniform_radius",
    "The radius is uniform, so the points crowd the centre. A shell's volume grows with r.",
    JACOBIANS,
)
AREA_FOR_VOLUME = Mistake(
    "area_for_volume",
    "The radius suits a disc. In d dimensions the volume within r grows as r to the power d.",
    JACOBIANS,
)
INNER_ADDED = Mistake(
    "inner_added",
    "The radius is a full ball's, shifted and squeezed. Invert the CDF of the shell itself.",
    JACOBIANS,
)
CUBE_DIRECTIONS = Mistake(
    "cube_directions",
    "The directions are not uniform. Normalising a point of a cube favours its corners; "
    "which law in this chapter looks the same from every side?",
    BOX_MULLER,
)


def _log_density(trial: Trial, dim: int, scale: float) -> None:
    log_p = trial.rng.normal(-3, 2, size=20)
    jacobians = scale * (trial.rng.normal(size=(20, dim, dim)) / 2 + 3 * np.eye(dim))
    jacobians[::2, 0] *= -1
    signs, log_volumes = np.linalg.slogdet(jacobians)
    diagonals = np.abs(np.diagonal(jacobians, axis1=1, axis2=2))
    expect_close(
        trial.call(log_p, jacobians),
        log_p - log_volumes,
        "the log density",
        {
            NO_JACOBIAN: log_p,
            JACOBIAN_SIGN: log_p + log_volumes,
            DIAGONAL_ONLY: log_p - np.log(diagonals).sum(axis=1),
            DETERMINANT_UNDERFLOW: np.inf,
            SIGNED_DETERMINANT: np.where(signs > 0, log_p - log_volumes, np.nan),
        },
        rtol=1e-6,
        atol=1e-7,
    )


def _density_values(trial: Trial) -> None:
    for dim in (2, 5, 1):
        _log_density(trial, dim, trial.rng.uniform(0.5, 2))


def _density_many_dimensions(trial: Trial) -> None:
    _log_density(trial, 3, 1.0)
    _log_density(trial, 80, trial.rng.uniform(1e-7, 1e-6))


def _standard_pair_tests(x: Array) -> list[Evidence]:
    u = ndtr(x)
    radius = -np.expm1(-(x**2).sum(axis=1) / 2)
    angle = np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) + 0.5
    return [
        follows("column 0", x[:, 0], ndtr),
        follows("column 1", x[:, 1], ndtr),
        independent("the two columns", u[:, 0], u[:, 1]),
        follows("the radius", np.hypot(*x.T), stats.rayleigh.cdf),
        independent("the radius and the angle", radius, angle),
        independent_draws("draws in column 0", u[:, 0]),
        independent_draws("radii", radius),
        independent_draws("angles", angle),
    ]


def _on_spiral(x: Array) -> bool:
    """Whether the angle is a function of the radius."""
    angles = np.arctan2(x[:, 1], x[:, 0])[np.argsort(np.hypot(*x.T))]
    return bool(np.median(np.abs(np.diff(angles))) < 0.01 < np.std(angles))


def _has_radius(x: Array, radii: Array) -> float:
    return likeness(np.hypot(*x.T), radii)


def _box_muller_distribution(trial: Trial, size: int = 20_000) -> None:
    rng = trial.rng
    for n in (1, 7):
        as_array(trial.call(n, trial.generator()), (n, 2))
    trial.expect_distribution(
        lambda n, rng: as_array(trial.call(n, rng), (n, 2)),
        _standard_pair_tests,
        size + int(rng.integers(100)),
        {
            SAME_COORDINATE: lambda x: np.allclose(x[:, 0], x[:, 1]),
            UNIFORM_REUSED: _on_spiral,
            PART_OF_CIRCLE: lambda x: (x.min(axis=0) >= 0).any() and x.std() > 0,
            MISSING_TWO: lambda x: _has_radius(x, rng.rayleigh(0.5**0.5, len(x))),
            MISSING_ROOT: lambda x: _has_radius(x, rng.exponential(2, len(x))),
            SEPARATE_POINTS: lambda x: likeness(
                x, rng.rayleigh(size=(len(x), 1)) * np.cos(rng.uniform(0, 2 * np.pi, x.shape))
            ),
        },
    )


def _box_muller_zero(trial: Trial) -> None:
    _box_muller_distribution(trial, 4_000)  # being finite is worth nothing by itself
    rng = trial.generator(kind=ExtremeGenerator)
    what = "the result, from a generator that sometimes returns exactly 0,"
    try:
        result = trial.call(500, rng)
    except Finding as crash:  # math.log(0) raises where np.log(0) only warns
        raise Finding(f"{what} to be finite", crash.seen, ZERO_UNIFORM) from None
    radii = np.hypot(*as_array(result, (500, 2), what, finite=ZERO_UNIFORM).T)
    if radii.max() < 5 and np.isclose(radii, radii.max()).sum() >= 5:
        seen = f"many draws at the radius {radii.max():.3g}, and none beyond it"
        raise Finding("the most extreme uniform to give a radius above 5", seen, TAIL_CUT)


def _polar(trial: Trial) -> None:
    def draw(n: int, rng: Generator) -> Array:
        result = trial.call(n, rng)
        if isinstance(result, np.ndarray | list) and int(0.7 * n) <= len(result) < 0.9 * n:
            raise Finding(f"exactly {n:,} pairs", f"{len(result):,} pairs", TOO_FEW)
        x = as_array(result, (n, 2), finite=None)
        if 0.15 < np.isnan(x[:, 0]).mean() < 0.3:
            as_array(x, (n, 2), finite=CORNERS_KEPT)
        return as_array(x, (n, 2))

    def uniforms(x: Array) -> Array:
        return 1 - trial.rng.random(len(x))

    trial.expect_distribution(
        draw,
        _standard_pair_tests,
        20_000 + int(trial.rng.integers(100)),
        {
            ONE_QUADRANT: lambda x: x.min() >= 0 and x.std() > 0,
            NO_DIVISION: lambda x: _has_radius(x, np.sqrt(-2 * (s := uniforms(x)) * np.log(s))),
            NORM_FOR_SQUARE: lambda x: _has_radius(
                x, np.sqrt(-2 * (r := np.sqrt(uniforms(x))) * np.log(r))
            ),
            MISSING_TWO: lambda x: _has_radius(x, trial.rng.rayleigh(0.5**0.5, len(x))),
        },
    )
    rng = trial.generator()
    for n in (7, *[1] * 150):  # enough for a small batch to be sure of missing the disc
        draw(n, rng)


def _correlated_normal(trial: Trial) -> None:
    for dim in (3, int(trial.rng.choice([2, 4]))):
        _one_normal(trial, dim)


def _one_normal(trial: Trial, dim: int) -> None:
    rng = trial.rng
    mean = np.round(rng.uniform(1, 4, dim) * rng.choice([-1, 1], dim), 1)
    factor = np.tril(rng.uniform(0.6, 1.4, (dim, dim)), -1) + np.diag(rng.uniform(0.4, 0.9, dim))
    factor = np.round(factor, 1)
    covariance = factor @ factor.T
    scales = np.sqrt(np.diag(covariance))

    def tests(x: Array) -> list[Evidence]:
        z = solve_triangular(factor, (x - mean).T, lower=True)
        u = ndtr(z)
        return [
            *(
                follows(f"column {i}", x[:, i], stats.norm(mean[i], scales[i]).cdf)
                for i in range(dim)
            ),
            *(
                independent(f"entries {j} and {i} of L⁻¹(x - mean)", u[j], u[i])
                for i in range(dim)
                for j in range(i)
            ),
            follows("the squared length of L⁻¹(x - mean)", (z**2).sum(0), stats.chi2(dim).cdf),
            independent_draws("draws in column 0", u[0]),
        ]

    def made_by(x: Array, shift: Array | float, matrix: Array) -> float:
        return likeness(x, shift + rng.standard_normal(x.shape) @ matrix.T)

    trial.expect_distribution(
        lambda n, rng: as_array(trial.call(mean, covariance, n, rng), (n, dim)),
        tests,
        10_001,
        {
            TRANSPOSED_FACTOR: lambda x: made_by(x, mean, factor.T),
            COVARIANCE_AS_FACTOR: lambda x: made_by(x, mean, covariance),
            ELEMENTWISE_ROOT: lambda x: max(
                made_by(x, mean, np.sqrt(covariance)), made_by(x, mean, np.diag(scales))
            ),
            MEAN_TRANSFORMED: lambda x: made_by(x, factor @ mean, factor),
            MEAN_LEFT_OUT: lambda x: made_by(x, 0, factor),
        },
    )


def _shell(trial: Trial) -> None:
    for dim in (3, int(trial.rng.choice([25, 30, 35]))):
        _one_shell(trial, dim)


def _one_shell(trial: Trial, dim: int) -> None:
    rng = trial.rng
    outer = round(rng.uniform(1.5, 3), 2)
    inner = round(outer * rng.uniform(0.1, 0.3) ** (1 / dim), 2)
    cosine_cdf = stats.beta((dim - 1) / 2, (dim - 1) / 2, loc=-1, scale=2).cdf
    axis = rng.standard_normal(dim)

    def radius_cdf(r: Array) -> Array:
        return (np.clip(r, inner, outer) ** dim - inner**dim) / (outer**dim - inner**dim)

    def tests(x: Array) -> list[Evidence]:
        r = np.linalg.norm(x, axis=1)
        directions = x / np.maximum(r, 1e-300)[:, None]
        cosines = {"the first axis": directions[:, 0], "the last axis": directions[:, -1]}
        cosines["the diagonal"] = directions.sum(axis=1) / np.sqrt(dim)
        cosines["a random axis"] = directions @ axis / np.linalg.norm(axis)
        outside = (r < inner * (1 - 1e-6)) | (r > outer * (1 + 1e-6))
        return [
            follows("the distance from the origin", r, radius_cdf),
            Evidence(
                float(not outside.any()), "every point in the shell", f"{outside.sum()} outside"
            ),
            *(
                follows(f"the cosine of the angle to {name}", cosine, cosine_cdf)
                for name, cosine in cosines.items()
            ),
            independent(
                "the distance and the direction", radius_cdf(r), cosine_cdf(directions[:, 0])
            ),
            independent_draws("distances", radius_cdf(r)),
            independent_draws("directions", cosine_cdf(directions[:, 0])),
        ]

    def has_radii(x: Array, radii: Array) -> float:
        return likeness(np.linalg.norm(x, axis=1), radii)

    def from_cube(x: Array) -> float:
        cube = rng.uniform(-1, 1, x.shape)
        return likeness(*(y[:, 0] / np.linalg.norm(y, axis=1) for y in (x, cube)))

    trial.expect_distribution(
        lambda n, rng: as_array(trial.call(dim, inner, outer, n, rng), (n, dim)),
        tests,
        8_000,
        {
            UNIFORM_RADIUS: lambda x: has_radii(x, rng.uniform(inner, outer, len(x))),
            AREA_FOR_VOLUME: lambda x: has_radii(x, rng.uniform(inner**2, outer**2, len(x)) ** 0.5),
            INNER_ADDED: lambda x: has_radii(
                x, inner + (outer - inner) * rng.random(len(x)) ** (1 / dim)
            ),
            CUBE_DIRECTIONS: from_cube,
        },
    )


HALF_ANGLE = Mistake(
    "half_angle", "np.arctan(x2 / x1) cannot tell x from -x. np.arctan2 knows the quadrant."
)
NEGATIVE_TURN = Mistake(
    "negative_turn", "np.arctan2 gives angles from -π to π. Bring the turn back into [0, 1)."
)
HALF_TURN_OFF = Mistake(
    "half_turn_off",
    "Adding a half moves every angle. Only the negative ones need a whole turn added.",
)
SWAPPED_ARGUMENTS = Mistake("swapped_arguments", "np.arctan2 takes the second coordinate first.")
RADIUS_NOT_SQUARED = Mistake(
    "radius_not_squared", "Solve r = √(-2 log u₁) for u₁ again: the exponent holds r² / 2."
)


def _inverse(trial: Trial) -> None:
    x = trial.rng.standard_normal((40, 2))
    x[:4] = np.abs(x[:4]) * [[1, 1], [-1, 1], [-1, -1], [1, -1]]  # every quadrant
    squared, turn = (x**2).sum(axis=1), np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi)
    half_turn = np.arctan(x[:, 1] / x[:, 0]) / (2 * np.pi)
    u1, u2 = as_tuple(trial.call(x), "u1", "u2")
    expect_close(
        u1, np.exp(-squared / 2), "u1", {RADIUS_NOT_SQUARED: np.exp(-np.sqrt(squared) / 2)}
    )
    seen = as_array(u2, turn.shape, "u2")
    expect_close(
        seen,
        turn % 1,
        "u2",
        {
            NEGATIVE_TURN: turn,
            HALF_TURN_OFF: turn + 0.5,
            HALF_ANGLE: half_turn if seen.min() < 0 else half_turn % 1,
            SWAPPED_ARGUMENTS: (0.25 - turn) % 1,
        },
        atol=1e-7,
    )


TASKS = [
    Task(
        "pushforward_log_density(log_p_x, jacobians)",
        JACOBIANS,
        {"values": _density_values, "many_dimensions": _density_many_dimensions},
    ),
    Task(
        "box_muller(n, rng)",
        BOX_MULLER,
        {"distribution": _box_muller_distribution, "zero": _box_muller_zero},
        uniforms_only=True,
        forbidden=NORMAL_ROUTINES,
    ),
    Task("box_muller_inverse(x)", BOX_MULLER, {"values": _inverse}),
    Task(
        "polar(n, rng)",
        POLAR,
        {"distribution": _polar},
        uniforms_only=True,
        forbidden=(*NORMAL_ROUTINES, "numpy.sin", "numpy.cos", "math.sin", "math.cos"),
    ),
    Task(
        "correlated_normal(mean, covariance, n, rng)",
        CHOLESKY,
        {"distribution": _correlated_normal},
        forbidden=("scipy.stats._multivariate.*",),
        forbidden_draws=("multivariate_normal",),
        may_use=("box_muller", "polar"),
    ),
    Task(
        "uniform_in_shell(dim, inner, outer, n, rng)",
        JACOBIANS,
        {"distribution": _shell},
        may_use=("*",),
    ),
]
