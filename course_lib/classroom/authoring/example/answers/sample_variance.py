"""Answers for `mc-course try`: right_<style> must pass, and wrong_<mistake id> must fail."""

import numpy as np


def right_loop(x):
    mean = sum(x) / len(x)
    return sum((value - mean) ** 2 for value in x) / (len(x) - 1)


def wrong_divided_by_n(x):
    return np.var(x)


def wrong_not_centred(x):
    return np.sum(x**2) / (len(x) - 1)
