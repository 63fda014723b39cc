import math

import numpy as np
from scipy import optimize


def right_grid(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return np.max(log_p(x) - log_q(x))


def right_loop_with_a_margin(log_p, log_q, low, high):
    points = [low + (high - low) * i / 400 for i in range(401)]
    return math.log(1.05 * max(math.exp(log_p(x)) / math.exp(log_q(x)) for x in points))


def right_many_starts(log_p, log_q, low, high):
    edges = np.linspace(low, high, 26)
    return -min(
        optimize.minimize_scalar(lambda x: log_q(x) - log_p(x), bounds=bounds).fun
        for bounds in zip(edges, edges[1:])
    )


def right_grid_then_polish(log_p, log_q, low, high):
    x = np.linspace(low, high, 100)
    start = x[np.argmax(log_p(x) - log_q(x))]
    result = optimize.minimize(lambda x: (log_q(x) - log_p(x))[0], start, bounds=[(low, high)])
    return log_p(result.x) - log_q(result.x)


def wrong_missed_peak__optimiser(log_p, log_q, low, high):
    return -optimize.minimize_scalar(lambda x: log_q(x) - log_p(x), bounds=(low, high)).fun


def wrong_missed_peak__coarse_grid(log_p, log_q, low, high):
    x = np.linspace(low, high)
    return np.max(log_p(x) - log_q(x))


def wrong_constant_at_mode(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    mode = x[np.argmax(log_p(x))]
    return log_p(mode) - log_q(mode)


def wrong_q_left_out(log_p, log_q, low, high):
    return log_p(np.linspace(low, high, 5001)).max()


def wrong_separate_maxima(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return log_p(x).max() - log_q(x).max()


def wrong_not_the_log(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return np.exp(log_p(x) - log_q(x)).max()


def wrong_place_for_value(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return x[np.argmax(log_p(x) - log_q(x))]


def wrong_sign_not_restored(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return np.min(log_q(x) - log_p(x))


def wrong_ratio_upside_down(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return np.max(log_q(x) - log_p(x))


def wrong_log_as_probability(log_p, log_q, low, high):
    x = np.linspace(low, high, 5001)
    return np.max(log_p(x) / log_q(x))


def wrong_margin_multiplied(log_p, log_q, low, high):
    x = np.linspace(low, high, 5000)
    return 1.03 * np.max(log_p(x) - log_q(x))
