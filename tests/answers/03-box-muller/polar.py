import math

import numpy as np


def _in_disc(n, rng, low=-1):
    v = rng.uniform(low, 1, (2 * n + 50, 2))
    s = (v**2).sum(axis=1, keepdims=True)
    keep = s[:, 0] < 1
    return v[keep][:n], s[keep][:n]


def right_oversampled(n, rng):
    v, s = _in_disc(n, rng)
    return v * np.sqrt(-2 * np.log(s) / s)


def right_loop(n, rng):
    pairs = []
    while len(pairs) < n:
        a, b = 2 * rng.random() - 1, 2 * rng.random() - 1
        s = a * a + b * b
        if 0 < s < 1:
            factor = math.sqrt(-2 * math.log(s) / s)
            pairs.append([a * factor, b * factor])
    return pairs


def right_masks_afterwards(n, rng):
    out = np.full((n, 2), np.nan)
    while (missing := np.isnan(out[:, 0])).any():
        v = rng.uniform(-1, 1, (missing.sum(), 2))
        s = (v**2).sum(axis=1, keepdims=True)
        out[missing] = v * np.sqrt(-2 * np.log(s) / s)  # warns outside the disc
    return out


def wrong_too_few(n, rng):
    v = rng.uniform(-1, 1, (n, 2))
    v = v[(v**2).sum(axis=1) < 1]
    s = (v**2).sum(axis=1, keepdims=True)
    return v * np.sqrt(-2 * np.log(s) / s)


def wrong_corners_kept(n, rng):
    v = rng.uniform(-1, 1, (n, 2))
    s = (v**2).sum(axis=1, keepdims=True)
    return v * np.sqrt(-2 * np.log(s) / s)


def wrong_one_quadrant(n, rng):
    v, s = _in_disc(n, rng, low=0)
    return v * np.sqrt(-2 * np.log(s) / s)


def wrong_no_division(n, rng):
    v, s = _in_disc(n, rng)
    return v * np.sqrt(-2 * np.log(s))


def wrong_norm_for_square(n, rng):
    v, _ = _in_disc(n, rng)
    s = np.linalg.norm(v, axis=1, keepdims=True)
    return v * np.sqrt(-2 * np.log(s) / s)


def wrong_shortcut__box_muller_again(n, rng):
    radius, angle = np.sqrt(-2 * np.log(1 - rng.random(n))), 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def wrong_too_few__one_batch(n, rng):
    v = rng.uniform(-1, 1, (2 * n, 2))
    v = v[(v**2).sum(axis=1) < 1][:n]
    s = (v**2).sum(axis=1, keepdims=True)
    return v * np.sqrt(-2 * np.log(s) / s)
