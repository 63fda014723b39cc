"""How many things to run at once."""

import os


def usable_cores() -> int:
    """In a container or a batch job this may be fewer than the computer has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
