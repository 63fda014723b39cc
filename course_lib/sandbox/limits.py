"""What one submission may use."""

import sys
from typing import NamedTuple

MEGABYTE = 2**20


class Limits(NamedTuple):
    seconds_per_cell: float = 60
    seconds_per_notebook: float = 900
    memory_megabytes: int = 4096
    scratch_megabytes: int = 256
    submission_megabytes: int = 50
    files: int = 200
    cells: int = 1000


LARGEST_ALLOWANCE = 180  # seconds
TEXT_KEPT_PER_CELL = 20_000  # characters
TEXT_ALLOWED_PER_CELL = 5 * MEGABYTE  # past this the cell is stopped
OUTPUTS_PER_CELL = 100
OUTPUT_BYTES_PER_CELL = 5 * MEGABYTE
OUTPUT_BYTES_PER_NOTEBOOK = 30 * MEGABYTE
OUTPUT_TYPES = ("text/plain", "image/png", "image/jpeg")  # none of these can hold a script
OBJECTS_BETWEEN_COLLECTIONS = 20_000  # of garbage. An import or a figure makes thousands


def round_trip_allowance(n_calls: int) -> float:
    """The seconds added to a check's limits for this many calls of live callbacks."""
    return min(5e-4 * n_calls, LARGEST_ALLOWANCE)


def limit_memory(megabytes: int) -> None:
    """Limit this process and those that it starts, where the system can."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * MEGABYTE,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
