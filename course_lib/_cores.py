"""How many things to run at once."""

import os


def allowed_cores() -> list[int]:
    """Empty where the system does not say."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def usable_cores() -> int:
    """In a container or a batch job this may be fewer than the computer has."""
    return len(allowed_cores()) or os.cpu_count() or 1
