import math

import numpy as np

from course_lib.mcmc.adaptation import DualAveraging


def right_running_means(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return np.exp(log_average)


def right_lists_and_products(try_step, step_size, target_acceptance, n_warmup):
    rates, sizes = [], [step_size]
    while len(rates) < n_warmup:
        rates.append(try_step(step_size=sizes[-1]))
        t = len(rates)
        total = t * target_acceptance - sum(rates)
        sizes.append(10 * step_size * math.exp(-math.sqrt(t) / 0.05 * total / (t + 10)))
    average = 1
    for t, size in enumerate(sizes[1:], start=1):
        weight = 1 / t**0.75
        average = average ** (1 - weight) * size**weight
    return average


def wrong_shortcut(try_step, step_size, target_acceptance, n_warmup):
    tuner = DualAveraging(step_size, target_acceptance)
    for _ in range(n_warmup):
        tuner.update(try_step(np.exp(tuner.log_step)))
    return np.exp(tuner.log_average)


def wrong_last_step_size(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return step_size


def wrong_log_returned(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return log_average


def wrong_miss_sign(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = try_step(step_size) - target_acceptance
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return np.exp(log_average)


def wrong_anchor(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return np.exp(log_average)


def wrong_average_tried(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
        step_size = np.exp(log_average)
    return np.exp(log_average)


def wrong_linear_average(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        average += (step_size - average) * t**-0.75
    return average


def wrong_latest_miss(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        miss = target_acceptance - try_step(step_size)
        mean_miss = miss / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return np.exp(log_average)


def wrong_call_count(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup):
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return np.exp(log_average)


def wrong_call_count__called_twice(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        print(t, try_step(step_size))
        miss = target_acceptance - try_step(step_size)
        mean_miss += (miss - mean_miss) / (t + 10)
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
        log_average += (np.log(step_size) - log_average) * t**-0.75
    return np.exp(log_average)


def wrong_average_lags(try_step, step_size, target_acceptance, n_warmup):
    anchor, mean_miss, log_average = np.log(10 * step_size), 0.0, 0.0
    for t in range(1, n_warmup + 1):
        mean_miss += (target_acceptance - try_step(step_size) - mean_miss) / (t + 10)
        log_average += (np.log(step_size) - log_average) * t**-0.75
        step_size = np.exp(anchor - 20 * np.sqrt(t) * mean_miss)
    return np.exp(log_average)
