"""Learned proposals for the project's P(finish > 70): `python benchmarks/neural_importance.py`.

For each training seed, this reports how far the variance falls below plain Monte Carlo's, in two
ways. One is the mean squared error of repeated runs against the exact answer. That can miss rare
huge weights, so the other is an audit, half of whose draws do not depend on the proposal.
"""

import argparse
import sys
import time

import numpy as np
import torch
from scipy import stats

from course_lib.estimate import Mixture
from course_lib.neural.importance import defended
from course_lib.targets import integrals, project_network, proposal_study

TARGET = 1000
LEVEL = 0.95


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--draws", type=int, default=proposal_study.DRAWS_PER_RUN, help="in a run")
    parser.add_argument("--audit-draws", type=int, default=100_000)
    options = parser.parse_args()
    if min(options.seeds, options.runs, options.draws - 1, options.audit_draws - 1) < 1:
        parser.error("it takes at least one seed, one run and two draws")
    torch.set_num_threads(1)
    problem, n = integrals.late_project(), options.draws
    print(f"exact {problem.truth:.6e}; {options.runs} runs of {n:,} draws for each row")
    print("proposal  seed  mean/exact  gain in runs   audited gain  coverage  training")

    def row(
        name: str, seed: int, q: integrals.Proposal | Mixture, seconds: float
    ) -> tuple[float, float]:
        """Print one row, and return the smaller of the two gains, and the coverage."""
        rng = np.random.default_rng(seed)
        runs = proposal_study.repeated_runs(problem, q, options.runs, n, rng)
        variance, error = proposal_study.audit(problem, q, options.audit_draws, rng)
        seen, audited = problem.plain_variance / runs.variance, problem.plain_variance / variance
        ratio = np.mean([it.value for it in runs.estimates]) / problem.truth
        print(
            f"{name:<9} {seed:>4} {ratio:>11.4f} {seen:>13,.0f} {audited:>8,.0f} "
            f"±{error / variance:>4.0%} {runs.coverage:>9.1%} {seconds:>7.1f} s",
            flush=True,
        )
        return min(seen, audited), runs.coverage

    row("by hand", 0, problem.by_hand, 0)
    results: dict[str, list[tuple[float, float]]] = {"flow": [], "mixture": []}
    for seed in range(1, options.seeds + 1):
        for kind in ("flow", "mixture"):
            generator = torch.Generator().manual_seed(seed)
            learned = proposal_study.learn(problem, kind, generator, progress=False)
            q = defended(learned.model, problem.dim)
            results[kind].append(row(kind, seed, q, learned.seconds))

    means = np.array(project_network.MEANS)
    means[list(project_network.CRITICAL_PATH)] *= 4
    by_hand = project_network.importance_variance(integrals.DEADLINE, means)
    print(f"by hand: the exact gain is {problem.plain_variance / by_hand:.0f}")
    total, met = options.seeds * options.runs, True
    least_coverage = stats.binom.ppf(0.001, total, LEVEL) / total
    for kind, rows in results.items():
        worst, coverage = min(gain for gain, _ in rows), np.mean([share for _, share in rows])
        passed = bool(worst >= TARGET and coverage >= least_coverage)
        met &= passed
        print(
            f"{kind}: worst gain {worst:,.0f} (target {TARGET:,}), coverage {coverage:.1%} of "
            f"{total:,} runs (at least {least_coverage:.1%}): {'met' if passed else 'MISSED'}"
        )
    print(f"{time.process_time():.0f} s of CPU")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
