"""What every kernel has in common. A kernel always calls `log_p` on all the chains at once."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from course_lib._types import Array, Mask


class State(NamedTuple):
    """Where the chains are, `(chains, dim)`, with the log density there, `(chains,)`.

    A kernel that knows the gradient at `position` passes it on, to save the next one a call.
    """

    position: Array
    log_p: Array
    gradient: Array | None = None


Info = dict[str, Any]  # a step's statistics, each shaped (chains,)
Kernel = Callable[..., tuple[State, Info]]
Block = int | slice | Sequence[int] | np.ndarray  # which coordinates


def accept(log_ratio: Array, rng: Generator) -> Mask:
    """Accept with probability min(1, exp(log_ratio)), and never if the ratio is NaN or infinite."""
    log_u = -rng.standard_exponential(len(log_ratio))  # the law of log U
    return (log_u < log_ratio) & np.isfinite(log_ratio)


def select(mask: Mask, new: State, old: State) -> State:
    """Take `new` for the chains where `mask` holds, and `old` for the rest."""
    rows = mask[:, None]
    gradient = None
    if new.gradient is not None and old.gradient is not None:
        gradient = np.where(rows, new.gradient, old.gradient)
    return State(
        np.where(rows, new.position, old.position), np.where(mask, new.log_p, old.log_p), gradient
    )


def coordinates(block: Block, dim: int) -> np.ndarray:
    """Spell a block out as an array of distinct indices."""
    try:
        indices = np.atleast_1d(np.arange(dim)[list(block) if isinstance(block, tuple) else block])
    except IndexError:
        raise ValueError(f"block {block} does not name coordinates of a {dim}-vector") from None
    if len(indices) == 0 or len(set(indices.tolist())) < len(indices):
        raise ValueError(f"block {block} must name at least one coordinate, and none twice")
    return indices


def scaled_step(step_size: float, scale: float | Array) -> Array:
    """The step for each coordinate. NumPy multiplies by an array faster than by a float."""
    require_step(step_size, "step_size")
    require_step(scale, "scale")
    return np.asarray(step_size * scale)


def require_step(value: float | Array, name: str) -> None:
    """A check that is cheap enough for every step."""
    low, high = (value, value) if isinstance(value, float) else (np.min(value), np.max(value))
    if not 0 < low <= high < np.inf:
        raise ValueError(f"{name} must be positive and finite, got {value}")
