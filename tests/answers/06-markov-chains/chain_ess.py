import math
import statistics

import numpy as np

from course_lib import mcmc


def _rho(x):
    products = np.correlate(x, x, "full")[len(x) - 1 :]
    return products / products[0]


def _pairs(rho):
    return rho[0::2] + rho[1::2]


def _until_negative(terms):
    return terms[np.cumprod(terms > 0) == 1]


def _time(values):
    return 2 * _until_negative(_pairs(_rho(values - values.mean()))).sum() - 1


def _results(values, time):
    ess = len(values) / time
    return ess, values.std() / np.sqrt(ess)


def right_arrays(values):
    return _results(values, _time(values))


def right_loop(values):
    x, mean = values.tolist(), statistics.fmean(values)

    def covariance(lag):
        return sum((a - mean) * (b - mean) for a, b in zip(x, x[lag:]))

    time, lag = -1, 0
    while (pair := (covariance(lag) + covariance(lag + 1)) / covariance(0)) > 0:
        time, lag = time + 2 * pair, lag + 2
    return [len(x) / time, statistics.stdev(x) * math.sqrt(time / len(x))]


def right_fourier_and_monotone(values):
    n = len(values)
    values -= values.mean()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(values, 2 * n)) ** 2)[:n] / n
    variance = 2 * np.minimum.accumulate(_pairs(covariance)).clip(0).sum() - covariance[0]
    return n * covariance[0] / variance, np.sqrt(variance / n)


def wrong_independent_draws__in_the_error(values):
    return len(values) / _time(values), values.std(ddof=1) / np.sqrt(len(values))


def wrong_root_missing(values):
    ess = len(values) / _time(values)
    return ess, values.var() / ess


def wrong_time_returned(values):
    return _time(values), _results(values, _time(values))[1]


def wrong_factor_two(values):
    return _results(values, _until_negative(_pairs(_rho(values - values.mean()))).sum())


def wrong_lag_zero_twice(values):
    return _results(values, 1 + 2 * _until_negative(_pairs(_rho(values - values.mean()))).sum())


def wrong_all_lags(values):
    return _results(values, 1 + 2 * _rho(values - values.mean())[1:].sum())


def wrong_single_lags(values):
    return _results(values, 1 + 2 * _until_negative(_rho(values - values.mean())[1:]).sum())


def wrong_later_pairs(values):
    pairs = _pairs(_rho(values - values.mean()))
    return _results(values, 2 * pairs[pairs > 0].sum() - 1)


def wrong_stop_included(values):
    time = -1
    for pair in _pairs(_rho(values - values.mean())):
        time += 2 * pair
        if pair <= 0:
            break
    return _results(values, time)


def wrong_not_centred(values):
    return _results(values, 2 * _until_negative(_pairs(_rho(values))).sum() - 1)


def wrong_lags_rescaled(values):
    x = values - values.mean()
    rho = np.array([np.mean(x[: len(x) - k] * x[k:]) for k in range(len(x))]) / x.var()
    return _results(values, 2 * _until_negative(_pairs(rho)).sum() - 1)


def wrong_lags_rescaled__corrcoef(values):
    rho = np.array([1] + [np.corrcoef(values[:-k], values[k:])[0, 1] for k in range(1, 200)])
    return _results(values, 2 * _until_negative(_pairs(rho)).sum() - 1)


def wrong_wrapped_round(values):
    x = values - values.mean()
    rho = np.array([x @ np.roll(x, k) for k in range(len(x))]) / (x @ x)
    return _results(values, 2 * _until_negative(_pairs(rho)).sum() - 1)


def wrong_capped(values):
    return _results(values, max(1, _time(values)))


def wrong_shortcut(values):
    return mcmc.ess_mean(values), mcmc.mcse(values)


def wrong_lags_cut(values):
    return _results(
        values, 2 * _until_negative(_pairs(_rho(values - values.mean())[:200])).sum() - 1
    )
