import numpy as np

from course_lib import mcmc


def right_arrays(draws, ess):
    return min(ess(draws <= cut) for cut in np.quantile(draws, [0.05, 0.95]))


def right_lists_beyond_each_cut(draws, ess):
    low, high = np.percentile(draws, 5), np.percentile(draws, 95)
    below = [[1 if x < low else 0 for x in chain] for chain in draws]
    above = [[1 if x > high else 0 for x in chain] for chain in draws]
    return min(ess(below), ess(above))


def wrong_one_tail(draws, ess):
    return ess(draws <= np.quantile(draws, 0.05))


def wrong_one_tail__the_larger(draws, ess):
    return max(ess(draws <= cut) for cut in np.quantile(draws, [0.05, 0.95]))


def wrong_tails_joined(draws, ess):
    low, high = np.quantile(draws, [0.05, 0.95])
    return ess((draws < low) | (draws > high))


def wrong_quantiles_by_chain(draws, ess):
    return min(ess(draws <= cut[:, None]) for cut in np.quantile(draws, [0.05, 0.95], axis=1))


def wrong_chains_joined(draws, ess):
    x = draws.ravel()
    return min(ess(x <= cut) for cut in np.quantile(x, [0.05, 0.95]))


def wrong_no_indicator(draws, ess):
    low, high = np.quantile(draws, [0.05, 0.95])
    return min(ess(draws[draws <= low]), ess(draws[draws >= high]))


def wrong_shortcut(draws, ess):
    return mcmc.ess_tail(draws)


def wrong_other_levels(draws, ess):
    return min(ess(draws <= cut) for cut in np.quantile(draws, [0.025, 0.975]))
