"""Where a check's randomness comes from.

The grader derives one seed for each student and assignment from the course's secret. Only the
judge's process is given it.
"""

import hashlib
import hmac
import json
import secrets

import numpy as np

from course_lib import _require as require

_PRACTICE_SEEDS = 1_000_000

# Set in a graded notebook's process, so that its own calls of `check` are the same in a regrade.
fixed_practice_seed: int | None = None


def grading_seed(secret: str, student: str, assignment: str) -> int:
    message = json.dumps([student, assignment]).encode()
    return int.from_bytes(hmac.digest(secret.encode(), message, "sha256")[:16])


def practice_seed(secret_seed: int) -> int:
    """A seed that may be shown: neither the secret one nor its problems can be found from it."""
    return grading_seed(str(secret_seed), "", "practice") % _PRACTICE_SEEDS


def choose_seed(seed: int | None) -> int:
    if seed is not None:
        require.count(seed, "seed")
        return int(seed)
    if fixed_practice_seed is not None:
        return fixed_practice_seed
    return secrets.randbelow(_PRACTICE_SEEDS)


def stream(seed: int, task: str, part: str) -> np.random.Generator:
    """An independent stream for each part, the same whether it runs alone or with the others."""
    digest = hashlib.sha256(json.dumps([seed, task, part]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
