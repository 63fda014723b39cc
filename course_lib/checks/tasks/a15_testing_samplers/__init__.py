"""Tasks of assignment 15. The student writes the tests, and the judges supply the samplers."""

from course_lib.checks.task import Task
from course_lib.checks.tasks.a15_testing_samplers import (
    conditionals,
    kernels,
    means,
    ranks,
    sections,
    shuffles,
)

TASKS = [
    Task("mean_passes(run, truth, rng)", sections.TOLERANCES, {"verdicts": means.judge_mean}),
    Task(
        "draws_needed(sd, shift, false_alarm, n_tests, power)",
        sections.POWER,
        {"values": means.judge_draws_needed},
    ),
    Task(
        "conditional_passes(log_p, log_conditional, x, j)",
        sections.CONDITIONALS,
        {"verdicts": conditionals.judge_conditional},
    ),
    Task(
        "kernel_passes(step, sample_target, rng)",
        sections.INVARIANCE,
        {"verdicts": kernels.judge_invariance},
    ),
    Task(
        "geweke_passes(step, sample_prior, sample_data, rng)",
        sections.GEWEKE,
        {"prior": kernels.judge_prior, "data": kernels.judge_data},
    ),
    Task("rank_of_truth(truth, draws, rng)", sections.CALIBRATION, {"ranks": ranks.judge_ranks}),
    Task(
        "shuffle_passes(shuffle, rng)",
        sections.BLIND_SPOTS,
        {"swaps": shuffles.judge_swaps, "piles": shuffles.judge_piles},
    ),
]
