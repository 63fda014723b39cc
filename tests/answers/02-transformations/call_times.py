import math

import numpy as np

from course_lib import direct


def _areas(knots, heights):
    return np.diff(knots) * (heights[:-1] + heights[1:]) / 2


def _choose(weights, n, rng):
    return rng.choice(len(weights), n, p=weights / weights.sum())


def _place(knots, piece, a, b, u):
    t = u * (a + b) / (a + np.sqrt(a**2 + u * (b**2 - a**2)))
    return knots[piece] + t * np.diff(knots)[piece]


def right_piece_then_quadratic(knots, heights, n, rng):
    piece = _choose(_areas(knots, heights), n, rng)
    return _place(knots, piece, heights[piece], heights[piece + 1], 1 - rng.random(n))


def right_loop_with_one_uniform(knots, heights, n, rng):
    areas = list(_areas(knots, heights))
    times = []
    for _ in range(n):
        rest, i = rng.uniform(0, sum(areas)), 0
        while i < len(areas) - 1 and rest >= areas[i]:
            rest -= areas[i]
            i += 1
        slope = (heights[i + 1] - heights[i]) / (knots[i + 1] - knots[i])
        if slope == 0:
            times.append(knots[i] + rest / heights[i])
        else:
            root = math.sqrt(max(heights[i] ** 2 + 2 * slope * rest, 0))
            times.append(knots[i] + (root - heights[i]) / slope)
    return times


def right_bisection(knots, heights, n, rng):
    sums = np.append(0, np.cumsum(_areas(knots, heights)))

    def cdf(x):
        i = np.searchsorted(knots, x, side="right") - 1
        height = np.interp(x, knots, heights)
        return (sums[i] + (x - knots[i]) * (heights[i] + height) / 2) / sums[-1]

    return direct.numerical_quantile(cdf, rng.random(n), knots[0], knots[-1])


def right_mixture_of_triangles(knots, heights, n, rng):
    padded = np.r_[knots[0], knots, knots[-1]]
    peak = _choose(heights * (padded[2:] - padded[:-2]), n, rng)
    return rng.triangular(padded[peak], knots[peak], padded[peak + 2])


def right_rejection(knots, heights, n, rng):
    times = []
    while len(times) < n:
        x = rng.uniform(knots[0], knots[-1], n)
        times.extend(x[rng.uniform(0, max(heights), n) < np.interp(x, knots, heights)])
    return times[:n]


def wrong_widths_ignored(knots, heights, n, rng):
    piece = _choose(heights[:-1] + heights[1:], n, rng)
    return _place(knots, piece, heights[piece], heights[piece + 1], rng.random(n))


def wrong_one_height(knots, heights, n, rng):
    piece = _choose(np.diff(knots) * heights[:-1], n, rng)
    return _place(knots, piece, heights[piece], heights[piece + 1], rng.random(n))


def wrong_flat_pieces(knots, heights, n, rng):
    sums = np.append(0, np.cumsum(_areas(knots, heights)))
    return np.interp(rng.random(n), sums / sums[-1], knots)


def wrong_slope_reversed(knots, heights, n, rng):
    piece = _choose(_areas(knots, heights), n, rng)
    return _place(knots, piece, heights[piece + 1], heights[piece], rng.random(n))


def wrong_uniform_reused(knots, heights, n, rng):
    u, sums = rng.random(n), np.cumsum(_areas(knots, heights))
    piece = np.searchsorted(sums / sums[-1], u, side="right")
    return _place(knots, piece, heights[piece], heights[piece + 1], u)


def wrong_on_a_grid(knots, heights, n, rng):
    grid = np.linspace(knots[0], knots[-1], 1000)
    return grid[_choose(np.interp(grid, knots, heights), n, rng)]


def wrong_zero_slope(knots, heights, n, rng):
    piece = _choose(_areas(knots, heights), n, rng)
    a, b = heights[piece], heights[piece + 1]
    t = (np.sqrt(a**2 + rng.random(n) * (b**2 - a**2)) - a) / (b - a)
    return knots[piece] + t * np.diff(knots)[piece]


def wrong_on_a_grid__a_fine_one(knots, heights, n, rng):
    grid = np.linspace(knots[0], knots[-1], 100_001)
    return grid[_choose(np.interp(grid, knots, heights), n, rng)]
