"""The quadrature that the judge of `molecule_volume` takes as the truth."""

from itertools import combinations

import numpy as np
import pytest

from course_lib.tasks.a01_monte_carlo import molecule_volume as molecule


def lens(a, b, distance):
    """The volume that two balls share, when neither holds the other."""
    depth = max(a + b - distance, 0)
    shape = distance**2 + 2 * distance * (a + b) - 3 * (a - b) ** 2
    return np.pi * depth**2 * shape / (12 * distance)


@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_inclusion_and_exclusion_where_no_three_atoms_meet(seed):
    centres, radii = molecule._chain(np.random.default_rng(seed), bond=0.7)
    shared = sum(
        lens(radii[i], radii[j], np.linalg.norm(centres[i] - centres[j]))
        for i, j in combinations(range(len(radii)), 2)
    )
    exact = 4 / 3 * np.pi * np.sum(radii**3) - shared
    assert molecule._volume(centres, radii) == pytest.approx(exact, rel=1e-4)


def test_balls_inside_a_ball_add_nothing():
    centres = np.array([[0, 0, 0.5], [0, 0, 0], [0.2, 0, -0.3]])
    volume = molecule._volume(centres, np.array([1, 2, 1.2]))
    assert volume == pytest.approx(32 * np.pi / 3, rel=1e-4)
