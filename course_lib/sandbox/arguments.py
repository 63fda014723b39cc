"""Carry a call's arguments from the judge to the student's process, the only way that pickles go.

A function among them is a live callback: it stays with the judge, and each use of it is a round
trip. It is copied instead if the task lists it in `by_value`, or if autograd must pass through it.
"""

import io
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import FunctionType
from typing import Any, ClassVar

import cloudpickle
import numpy as np
from numpy.random import PCG64, Generator

from course_lib.checks.failure import TaskError
from course_lib.checks.generators import DrawLimit, WatchedGenerator
from course_lib.checks.invocation import Call
from course_lib.checks.plain import is_tensor
from course_lib.checks.task import HIDDEN_TASK_FILE


@dataclass(eq=False)
class LiveCallback:
    """What the answer is given in place of a function that stays with the judge."""

    forward: ClassVar[Callable[..., Any]]  # set in the student's process, for each part

    index: int
    __name__: str

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return type(self).forward(self.index, arguments, named)


def pack(call: Call, callbacks: list[Callable[..., Any]]) -> tuple[bytes, list[Any]]:
    """Return the pickle, and the tensors in it that need gradients. `callbacks` gains the live."""
    uses_autograd = any(map(_is_torch, _leaves(call.arguments)))

    def prepared(name: str, value: Any) -> Any:
        if type(value) in (list, tuple):
            return type(value)(prepared(name, item) for item in value)
        if type(value) is dict:
            return {key: prepared(name, item) for key, item in value.items()}
        if not callable(value) or uses_autograd or name in call.task.by_value:
            return value
        callbacks.append(value)
        return LiveCallback(len(callbacks) - 1, name)

    stream = io.BytesIO()
    pickler = _Pickler(stream, call)
    try:
        pickler.dump(
            call._replace(arguments=tuple(map(prepared, call.task.parameters, call.arguments)))
        )
        pickler.dump(pickler.differentiable)  # the same objects again, by the pickler's memo
    except (pickle.PicklingError, TypeError) as error:
        raise _fault(call, f"cannot be copied to the student's process: {error}") from None
    return stream.getvalue(), pickler.differentiable


def unpack(payload: bytes) -> tuple[Call, list[Any]]:
    unpickler = pickle.Unpickler(io.BytesIO(payload))
    return unpickler.load(), unpickler.load()


class _Pickler(cloudpickle.Pickler):
    def __init__(self, stream: io.BytesIO, call: Call) -> None:
        super().__init__(stream)
        self._call = call
        self._may_copy_hidden = bool(call.task.by_value or call.adapter)
        self.differentiable: list[Any] = []

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type | FunctionType) and _is_ours(value):
            return NotImplemented  # by name, without cloudpickle's slower search
        if isinstance(value, Generator):
            is_argument = any(value is argument for argument in self._call.arguments)
            if not is_argument or not isinstance(value, WatchedGenerator):
                why = "holds the trial or one of its generators, which would reveal the problems"
                raise _fault(self._call, f"{why}. Pass a generator as an argument of its own")
            seeds: Any = value.bit_generator.seed_seq  # it is new, so its seed says all
            return _generator, (type(value), seeds.entropy, value.limit)
        if is_tensor(value):
            if value.requires_grad:
                self.differentiable.append(value)
            is_parameter = isinstance(value, sys.modules["torch"].nn.Parameter)
            return _tensor, (value.numpy(force=True), value.requires_grad, is_parameter)
        if isinstance(value, FunctionType) and not self._may_copy_hidden:
            name = value.__qualname__
            if os.path.basename(value.__code__.co_filename) == HIDDEN_TASK_FILE:
                why = f"holds the hidden code of {name}, which students could then read"
                raise _fault(self._call, f"{why}. To allow that, list its parameter in by_value")
        return super().reducer_override(value)


def _is_ours(value: Any) -> bool:
    return str(value.__module__).startswith("course_lib.") and "<" not in value.__qualname__


def _fault(call: Call, problem: str) -> TaskError:
    return TaskError(f"An argument of {call.task.id} {problem}.")


def _generator(kind: type[WatchedGenerator], seed: int, limit: DrawLimit | None) -> Generator:
    return kind(PCG64(seed), limit)


def _tensor(array: np.ndarray, requires_grad: bool, is_parameter: bool) -> Any:
    import torch

    tensor = torch.tensor(array)
    if is_parameter:
        return torch.nn.Parameter(tensor, requires_grad)
    return tensor.requires_grad_(requires_grad)


def _leaves(value: Any) -> Iterator[Any]:
    if type(value) in (list, tuple, dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    else:
        yield value


def _is_torch(value: Any) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.Tensor | torch.nn.Module | torch.Generator)
