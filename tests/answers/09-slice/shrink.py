import numpy as np


def right_loop(log_f, log_height, x, left, right, rng):
    while True:
        y = rng.uniform(left, right)
        if log_f(y) > log_height:
            return y
        if y < x:
            left = y
        else:
            right = y


def right_offsets_in_a_list(log_f, log_height, x, left, right, rng):
    room = [x - left, right - x]
    while True:
        side = int(rng.random() * sum(room) > room[0])
        room[side] *= rng.random()
        y = x + (2 * side - 1) * room[side]
        if log_f(y) >= log_height:
            return np.array([y])


def wrong_wrong_side__swapped(log_f, log_height, x, left, right, rng):
    while log_f(y := rng.uniform(left, right)) < log_height:
        left, right = (left, y) if y < x else (y, right)
    return y


def wrong_wrong_side__by_the_midpoint(log_f, log_height, x, left, right, rng):
    while log_f(y := rng.uniform(left, right)) < log_height:
        left, right = (y, right) if y < (left + right) / 2 else (left, y)
    return y


def wrong_new_height(log_f, log_height, x, left, right, rng):
    while log_f(y := rng.uniform(left, right)) < log_height:
        left, right = (y, right) if y < x else (left, y)
        log_height = log_f(x) - rng.exponential()
    return y


def wrong_no_shrinking(log_f, log_height, x, left, right, rng):
    while log_f(y := rng.uniform(left, right)) < log_height:
        pass
    return y


def wrong_gives_up(log_f, log_height, x, left, right, rng):
    y = rng.uniform(left, right)
    return y if log_f(y) > log_height else x


def wrong_too_timid(log_f, log_height, x, left, right, rng):
    while log_f(y := rng.uniform(left, right)) < log_height:
        left, right = max(left, x - abs(y - x)), min(right, x + abs(y - x))
    return y


def wrong_miss_returned(log_f, log_height, x, left, right, rng):
    for _ in range(5):
        y = rng.uniform(left, right)
        if log_f(y) > log_height:
            break
        left, right = (y, right) if y < x else (left, y)
    return y


def wrong_tries_limited(log_f, log_height, x, left, right, rng):
    for _ in range(50):
        if log_f(y := rng.uniform(left, right)) > log_height:
            return y
        left, right = (y, right) if y < x else (left, y)
    return x
