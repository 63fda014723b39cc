"""Join a tensor from the student's process to the judge's autograd graph."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

# Takes a cotangent, and returns the vector-Jacobian product for each input, or None.
Pullback = Callable[[np.ndarray], Sequence[np.ndarray | None]]


def attached(value: Tensor, inputs: Sequence[Tensor], pullback: Pullback) -> Tensor:
    return _Remote.apply(value, pullback, *inputs)


class _Remote(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, value: Tensor, pullback: Pullback, *inputs: Tensor) -> Tensor:
        context.pullback = pullback
        return value.clone()

    @staticmethod
    def backward(context: Any, *cotangents: Tensor) -> tuple[Tensor | None, ...]:
        products = context.pullback(cotangents[0].numpy(force=True))
        return None, None, *(None if vjp is None else torch.tensor(vjp) for vjp in products)
