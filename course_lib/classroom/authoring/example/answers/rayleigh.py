"""Answers for `mc-course try`: right_<style> must pass, and wrong_<mistake id> must fail."""

import math

import numpy as np


def right_loop(scale, n, rng):
    return [scale * math.sqrt(-2 * math.log(1 - rng.random())) for _ in range(n)]


def wrong_missing_two(scale, n, rng):
    return scale * np.sqrt(-np.log(1 - rng.random(n)))


def wrong_scale_ignored(scale, n, rng):
    return np.sqrt(-2 * np.log(1 - rng.random(n)))


def wrong_shortcut(scale, n, rng):
    return rng.rayleigh(scale, n)
