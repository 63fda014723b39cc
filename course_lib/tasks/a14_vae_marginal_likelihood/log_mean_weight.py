"""The importance sampling estimate of log p(x), from log weights."""

import math

import torch

from course_lib.checks import Task, Trial
from course_lib.checks.attribution import attributed_to
from course_lib.checks.tensors import expect_differentiable, random_tensor
from course_lib.tasks import shared_mistakes
from course_lib.tasks.a14_vae_marginal_likelihood._decoder import (
    MEAN_OF_LOGS,
    NO_LOG_K,
    UNDERFLOW,
)

WRONG_AXIS = shared_mistakes.WRONG_AXIS.adapted(
    "Each column is one image, and its K draws run down axis 0."
)


def judge_values(trial: Trial) -> None:
    for k, n in ((6, 6), (int(trial.rng.integers(7, 30)), 4), (1, 3)):
        _log_mean(trial, k, n, -3.0)
    with attributed_to(UNDERFLOW, overriding=False):
        _log_mean(trial, 9, 3, torch.tensor([-900.0, -5000.0, -20.0]))


def _log_mean(trial: Trial, k: int, n: int, level: float | torch.Tensor) -> None:
    source = random_tensor(trial, k, n, scale=2.0)
    log_w = source + level
    expect_differentiable(
        trial,
        trial.call(log_w),
        log_w.logsumexp(0) - math.log(k),
        [source],
        "the estimates",
        {
            MEAN_OF_LOGS: lambda: log_w.mean(0),
            NO_LOG_K: lambda: log_w.logsumexp(0),
            WRONG_AXIS: lambda: log_w.logsumexp(1) - math.log(n),
            WRONG_AXIS._replace(advice="K is the number of rows, not of columns."): lambda: (
                log_w.logsumexp(0) - math.log(n)
            ),
        },
    )


TASK = Task("log_mean_weight(log_weights)", "A bias that shrinks with K", {"values": judge_values})
