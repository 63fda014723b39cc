"""Reduce what an answer returned to plain data, which is all that can reach a judge in grading.

A check in the student's own notebook does the same, so that both give one verdict.
"""

import reprlib
import sys
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

LARGEST_RESULT = 64 * 2**20  # bytes

_MOST_ITEMS, _DEEPEST = 100_000, 12
_LONGEST_TUPLE = 16  # of several results. A longer one is read as an array
_LARGEST_INTEGER = 2**4096


@dataclass(frozen=True)
class Opaque:
    """Stands for an object that is not plain data."""

    description: str

    def __repr__(self) -> str:
        return self.description


class _TooLarge(Exception):
    pass


def is_tensor(value: Any) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.Tensor)


def plain(value: Any, *, lists_as_arrays: bool = True) -> Any:
    """A copy made of numbers, text, arrays, tensors, tuples, lists, sets and dicts."""
    items_left, bytes_left = _MOST_ITEMS, LARGEST_RESULT

    def spend(size: int, depth: int) -> None:
        nonlocal items_left, bytes_left
        items_left, bytes_left = items_left - 1, bytes_left - size
        if items_left < 0 or bytes_left < 0 or depth > _DEEPEST:
            raise _TooLarge

    def convert(value: Any, depth: int) -> Any:
        if isinstance(value, np.generic | np.ndarray) and value.dtype.kind in "biufc":
            spend(value.nbytes, depth)
            return value if isinstance(value, np.generic) else np.array(value)
        if is_tensor(value):
            spend(value.numel() * value.element_size(), depth)
            is_brief = str(value.dtype) == "torch.bfloat16"  # NumPy has no such type
            return (value.float() if is_brief else value).to_dense().cpu().clone()
        spend(6 * len(value) if isinstance(value, str | bytes) else 8, depth)
        if isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
            raise _TooLarge
        if value is None or isinstance(value, bool | int | float | complex | str | bytes):
            return value
        if isinstance(value, np.generic | np.ndarray):
            return convert(value.tolist(), depth + 1)
        if isinstance(value, Mapping):
            return {convert(k, depth + 1): convert(item, depth + 1) for k, item in value.items()}
        if isinstance(value, Set):
            return {convert(item, depth + 1) for item in value}
        if isinstance(value, Sequence):
            is_few = isinstance(value, tuple) and len(value) <= _LONGEST_TUPLE
            if lists_as_arrays and not is_few and (array := _as_numbers(value)) is not None:
                return convert(array, depth)
            items = [convert(item, depth + 1) for item in value]
            return tuple(items) if isinstance(value, tuple) else items
        if hasattr(value, "__array__"):
            return convert(np.asarray(value), depth + 1)
        return float(value) if hasattr(value, "__float__") else Opaque(reprlib.repr(value))

    try:
        return convert(value, 0)
    except _TooLarge:
        return Opaque("far too much data")
    except Exception:  # the conversion may run the student's own methods
        return Opaque(reprlib.repr(value))


def _as_numbers(sequence: Sequence[Any]) -> np.ndarray | None:
    first: Any = sequence
    for _ in range(_DEEPEST):
        first = first[0] if isinstance(first, Sequence) and first else first
    if isinstance(first, Number | np.generic | np.ndarray) or not sequence:
        with suppress(ValueError, TypeError, RuntimeError):  # it is ragged, or holds tensors
            array = np.asarray(sequence)
            return array if array.dtype.kind in "biufc" else None
    return None
