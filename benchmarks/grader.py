"""Measure the grader on the sample answers: `python benchmarks/grader.py [ASSIGNMENT ...]`.

Right answers should never fail, wrong ones should always fail with their mistake named, and the
p-values of right answers should be uniform or larger, since the stated error rate rests on that.
"""

import argparse
import os
import sys
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
from scipy import stats
from tqdm import tqdm

from course_lib.checks import catalog
from course_lib.checks.runner import run_part
from course_lib.tasks.sample_answers import SampleAnswer, sample_answers
from course_lib.testing.exact import sequential

LEVELS = (0.0004, 0.004, 0.05, 0.25, 0.5)


class Run(NamedTuple):
    answer: SampleAnswer
    seed: int
    failed: bool
    mistake: str | None
    p_values: list[float]
    seconds: float


def run_answer(answer: SampleAnswer, seeds: range) -> list[Run]:
    _, task = catalog.find(answer.task)
    function, runs = answer.load(), []
    for seed in seeds:
        start, p_values, failure = time.process_time(), [], None
        for part in task.parts:
            trial, failure = run_part(task, part, function, seed)
            p_values += trial.p_values
            if failure is not None:
                break
        mistake = failure.mistake.id if failure and failure.mistake else None
        seconds = time.process_time() - start
        runs.append(Run(answer, seed, failure is not None, mistake, p_values, seconds))
    return runs


def report_task(task: str, runs: list[Run]) -> None:
    right = [run for run in runs if run.answer.is_right]
    wrong = [run for run in runs if not run.answer.is_right]
    times = [
        np.median([run.seconds for run in right if run.answer == answer])
        for answer in {run.answer for run in right}
    ]
    print(
        f"| {task} | {sum(run.failed for run in right)} / {len(right)} "
        f"| {sum(run.failed for run in wrong)} / {len(wrong)} "
        f"| {sum(run.failed and run.mistake == run.answer.mistake for run in wrong)} "
        f"| {min(times):.2f} | {max(times):.2f} |"
    )


def report_p_values(by_answer: dict[SampleAnswer, list[float]]) -> bool:
    """Print how often p ≤ level. Return whether every answer's p-values look uniform or larger."""
    pooled = np.concatenate(list(by_answer.values()))
    print(f"\nShare of {len(pooled):,} first-round p-values of right answers at or below a level:")
    for level in LEVELS:
        print(f"  {level:<7g} {np.mean(pooled <= level):.5f}")
    excess = {
        (str(answer), level): stats.binom.sf(np.sum(np.less_equal(ps, level)) - 1, len(ps), level)
        for answer, ps in by_answer.items()
        for level in LEVELS
    }
    worst = min(excess, key=excess.__getitem__)
    p_value = min(1.0, len(excess) * excess[worst])
    valid = p_value > 0.001
    verdict = "uniform or conservative" if valid else f"TOO SMALL for {worst[0]} at {worst[1]}"
    print(f"Tested answer by answer, they are {verdict} (Bonferroni p = {p_value:.3g}).")
    return valid


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("assignments", nargs="*", metavar="ASSIGNMENT")
    parser.add_argument("--task", default="*", help="measure only this task")
    parser.add_argument("--right-seeds", type=int, default=100)
    parser.add_argument("--wrong-seeds", type=int, default=10)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    options = parser.parse_args()
    names = options.assignments or catalog.assignments()
    answers = [answer for name in names for answer in sample_answers(name, options.task)]
    if not answers:
        parser.error(f"no sample answers match; the assignments are {catalog.assignments()}")
    # No two answers share a seed, so their p-values are independent.
    seeds = [
        range(10**6 * i, 10**6 * i + (options.right_seeds if it.is_right else options.wrong_seeds))
        for i, it in enumerate(answers, start=1)
    ]
    with ProcessPoolExecutor(options.workers) as pool:
        batches = tqdm(pool.map(run_answer, answers, seeds), total=len(answers), disable=None)
        runs = [run for batch in batches for run in batch]

    print("| task | false failures | caught | named | fastest right (s) | slowest right (s) |")
    print("|---|---|---|---|---|---|")
    for task in dict.fromkeys(answer.task for answer in answers):
        report_task(task, [run for run in runs if run.answer.task == task])
    report_task("**all**", runs)

    p_values: dict[SampleAnswer, list[float]] = defaultdict(list)
    for run in runs:
        if run.answer.is_right and run.p_values:
            p_values[run.answer] += run.p_values
    valid = report_p_values(p_values) if p_values else True
    misjudged = [run for run in runs if run.failed == run.answer.is_right]
    misnamed = [run for run in runs if run.failed and run.mistake != run.answer.mistake]
    for run in misjudged + [run for run in misnamed if run not in misjudged]:
        outcome = f"failed as {run.mistake}" if run.failed else "PASSED"
        print(f"{run.answer} with seed {run.seed}: {outcome}")
    for run in runs:  # on another seed, such an answer may well pass
        if run.failed and 0.001 < (run.p_values or [0])[-1] <= sequential.ROUNDS[0][1]:
            print(f"{run.answer} with seed {run.seed}: narrowly caught, p = {run.p_values[-1]:.2g}")
    return 0 if valid and not misjudged else 1


if __name__ == "__main__":
    sys.exit(main())
