import math

import numpy as np
from scipy import special, stats
from tqdm import trange


def _points(radius, angle):
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def right_vectorised(n, rng):
    u1, u2 = 1 - rng.random(n), rng.random(n)
    return _points(np.sqrt(-2 * np.log(u1)), 2 * np.pi * u2)


def right_loop_with_progress_bar(n, rng):
    pairs = []
    for _ in trange(n):
        angle = rng.uniform(-math.pi, math.pi)
        u = rng.uniform()
        while u == 0:
            u = rng.uniform()
        radius = math.sqrt(-2 * math.log(u))
        pairs.append((radius * math.sin(angle), radius * math.cos(angle)))
    return pairs


def right_warns_and_prints(n, rng):
    print("drawing", n)
    u = rng.random((2, n))
    logs = np.log(np.append(u[0], 0.0))[:-1]
    z = np.sqrt(-2 * np.maximum(logs, -700)) * np.exp(2j * np.pi * u[1])
    return np.array([z.real, z.imag]).T


def right_single_precision(n, rng):
    u = rng.random((n, 2), dtype=np.float32)
    return _points(np.sqrt(-2 * np.log1p(-u[:, 0])), 2 * np.pi * u[:, 1])


def wrong_zero_uniform(n, rng):
    return _points(np.sqrt(-2 * np.log(rng.random(n))), 2 * np.pi * rng.random(n))


def wrong_zero_uniform__math_error(n, rng):
    radii = [math.sqrt(-2 * math.log(rng.uniform(0, 1))) for _ in range(n)]
    return _points(np.array(radii), 2 * np.pi * rng.random(n))


def wrong_uniform_reused(n, rng):
    u = 1 - rng.random(n)
    return _points(np.sqrt(-2 * np.log(u)), 2 * np.pi * u)


def wrong_missing_two(n, rng):
    return _points(np.sqrt(-np.log(1 - rng.random(n))), 2 * np.pi * rng.random(n))


def wrong_missing_root(n, rng):
    return _points(-2 * np.log(1 - rng.random(n)), 2 * np.pi * rng.random(n))


def wrong_part_of_circle(n, rng):
    return _points(np.sqrt(-2 * np.log(1 - rng.random(n))), np.pi * rng.random(n))


def wrong_same_coordinate(n, rng):
    radius, angle = np.sqrt(-2 * np.log(1 - rng.random(n))), 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.cos(angle)])


def wrong_separate_points(n, rng):
    radius = np.sqrt(-2 * np.log(1 - rng.random(n)))
    x1 = radius * np.cos(2 * np.pi * rng.random(n))
    x2 = radius * np.sin(2 * np.pi * rng.random(n))
    return np.column_stack([x1, x2])


def wrong_dependent_draws__evenly_spaced(n, rng):
    u = rng.permutation((np.arange(n) + 1 - rng.random(n)) / n)
    return _points(np.sqrt(-2 * np.log(u)), 2 * np.pi * rng.random(n))


def wrong_wrong_shape(n, rng):
    return _points(np.sqrt(-2 * np.log(1 - rng.random(n))), 2 * np.pi * rng.random(n)).T


def wrong_ignored_rng(n, rng):
    return _points(np.sqrt(-2 * np.log(1 - np.random.rand(n))), 2 * np.pi * np.random.rand(n))


def wrong_shortcut__numpy(n, rng):
    return rng.standard_normal((n, 2))


def wrong_shortcut__ppf(n, rng):
    return stats.norm.ppf(rng.random((n, 2)))


def wrong_shortcut__ndtri(n, rng):
    return special.ndtri(rng.random((n, 2)))


def wrong_shortcut__reference(n, rng):
    from course_lib import direct

    return direct.box_muller(n, rng)


def wrong_tail_cut(n, rng):
    u1, u2 = np.maximum(rng.random(n), 1e-5), rng.random(n)
    return _points(np.sqrt(-2 * np.log(u1)), 2 * np.pi * u2)
