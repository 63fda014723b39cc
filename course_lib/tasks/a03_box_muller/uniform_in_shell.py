"""Apply: uniform draws from a spherical shell in many dimensions."""

import numpy as np
from scipy import stats

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, as_array
from course_lib.testing.exact.evidence import (
    Evidence,
    independent,
    independent_draws,
    matches_cdf,
    two_sample_p_value,
)

UNIFORM_RADIUS = Mistake(
    "uniform_radius",
    "The radius is uniform, so the points crowd the centre. A shell's volume grows with r.",
    "Changing variables in several dimensions",
)
AREA_FOR_VOLUME = Mistake(
    "area_for_volume",
    "The radius suits a disc. In d dimensions the volume within r grows as r to the power d.",
    "Changing variables in several dimensions",
)
INNER_ADDED = Mistake(
    "inner_added",
    "The radius is a full ball's, shifted and squeezed. Invert the CDF of the shell itself.",
    "Changing variables in several dimensions",
)
CUBE_DIRECTIONS = Mistake(
    "cube_directions",
    "The directions are not uniform. Normalising a point of a cube favours its corners; "
    "which law in this chapter looks the same from every side?",
    "The Box-Muller transform",
)


def judge_distribution(trial: Trial) -> None:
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
            matches_cdf("the distance from the origin", r, radius_cdf),
            Evidence(
                float(not outside.any()), "every point in the shell", f"{outside.sum()} outside"
            ),
            *(
                matches_cdf(f"the cosine of the angle to {name}", cosine, cosine_cdf)
                for name, cosine in cosines.items()
            ),
            independent(
                "the distance and the direction", radius_cdf(r), cosine_cdf(directions[:, 0])
            ),
            independent_draws("distances", radius_cdf(r)),
            independent_draws("directions", cosine_cdf(directions[:, 0])),
        ]

    def has_radii(x: Array, radii: Array) -> float:
        return two_sample_p_value(np.linalg.norm(x, axis=1), radii)

    def from_cube(x: Array) -> float:
        cube = rng.uniform(-1, 1, x.shape)
        return two_sample_p_value(*(y[:, 0] / np.linalg.norm(y, axis=1) for y in (x, cube)))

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


TASK = Task(
    "uniform_in_shell(dim, inner, outer, n, rng)",
    "Changing variables in several dimensions",
    {"distribution": judge_distribution},
    may_use=("*",),
)
