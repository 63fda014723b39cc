"""Marsaglia's polar method."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from course_lib._types import Array
from course_lib.checks import Mistake, Task, Trial, WrongAnswer, as_array
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a03_box_muller._normal_pairs import (
    MISSING_TWO,
    NORMAL_ROUTINES,
    has_radius,
    standard_pair_tests,
)

ONE_QUADRANT = Mistake(
    "one_quadrant", "No draw is negative. Stretch the uniforms from (0, 1) to (-1, 1) first."
)
TOO_FEW = shared_mistakes.TOO_FEW.adapted("About 21% of the points miss the disc.")
NO_DIVISION = Mistake(
    "no_division", "v has length √s, not 1, so the factor under the root needs a division by s."
)
NORM_FOR_SQUARE = Mistake("norm_for_square", "s is the squared length of v, not its length.")
CORNERS_KEPT = Mistake(
    "corners_kept", "A point outside the disc has s > 1 and no real root. Reject it."
)

_SINGLE_DRAWS = 150  # enough for a small batch to be sure of missing the disc


def judge_distribution(trial: Trial) -> None:
    def draw(n: int, rng: Generator) -> Array:
        return as_pairs(trial.call(n, rng), n)

    def as_pairs(result: Any, n: int) -> Array:
        if isinstance(result, np.ndarray | list) and int(0.7 * n) <= len(result) < 0.9 * n:
            raise WrongAnswer(f"exactly {n:,} pairs", f"{len(result):,} pairs", TOO_FEW)
        x = as_array(result, (n, 2), finite=None)
        if 0.15 < np.isnan(x[:, 0]).mean() < 0.3:
            as_array(x, (n, 2), finite=CORNERS_KEPT)
        return as_array(x, (n, 2))

    def uniforms(x: Array) -> Array:
        return 1 - trial.rng.random(len(x))

    trial.expect_distribution(
        draw,
        standard_pair_tests,
        20_000 + int(trial.rng.integers(100)),
        {
            ONE_QUADRANT: lambda x: x.min() >= 0 and x.std() > 0,
            NO_DIVISION: lambda x: has_radius(x, np.sqrt(-2 * (s := uniforms(x)) * np.log(s))),
            NORM_FOR_SQUARE: lambda x: has_radius(
                x, np.sqrt(-2 * (r := np.sqrt(uniforms(x))) * np.log(r))
            ),
            MISSING_TWO: lambda x: has_radius(x, trial.rng.rayleigh(0.5**0.5, len(x))),
        },
    )
    draw(7, trial.generator())
    results = trial.call(1, trial.generator(), adapter=_many_times)
    for i in range(_SINGLE_DRAWS):
        as_pairs(results[i], 1)


def _many_times(answer: Callable[..., Any], *arguments: Any) -> dict[int, Any]:
    return {i: answer(*arguments) for i in range(_SINGLE_DRAWS)}


TASK = Task(
    "polar(n, rng)",
    "The polar method",
    {"distribution": judge_distribution},
    uniforms_only=True,
    forbidden=(*NORMAL_ROUTINES, "numpy.sin", "numpy.cos", "math.sin", "math.cos"),
)
