import cmath
import math

import numpy as np


def _u1(x):
    return np.exp(-(x**2).sum(axis=1) / 2)


def right_arctan2(x):
    return _u1(x), np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) % 1


def right_complex_loop(x):
    u1, u2 = [], []
    for a, b in x:
        radius, angle = cmath.polar(complex(a, b))
        u1.append(math.exp(-radius * radius / 2))
        u2.append(angle / math.tau + (angle < 0))
    return [u1, u2]


def wrong_negative_turn(x):
    return _u1(x), np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi)


def wrong_half_angle(x):
    return _u1(x), np.arctan(x[:, 1] / x[:, 0]) / (2 * np.pi) % 1


def wrong_swapped_arguments(x):
    return _u1(x), np.arctan2(x[:, 0], x[:, 1]) / (2 * np.pi) % 1


def wrong_radius_not_squared(x):
    u2 = np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) % 1
    return np.exp(-np.linalg.norm(x, axis=1) / 2), u2


def wrong_half_turn_off(x):
    return np.exp(-(x**2).sum(axis=1) / 2), np.arctan2(x[:, 1], x[:, 0]) / (2 * np.pi) + 0.5
