"""Random networks for a layer to use, and the comparison of a layer's two results."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import torch
from torch import Tensor

from course_lib.checks import Mistake, Trial, WrongAnswer, as_tuple
from course_lib.checks.tensors import expect_differentiable, random_tensor
from course_lib.tasks import shared_mistakes

Pair = tuple[Tensor, Tensor]

NETWORK_INPUT = Mistake(
    "network_input", "Give the function the columns that the task names, and no others."
)
LOG_DET_SIGN = shared_mistakes.LOG_DET_SIGN.adapted(
    "Return the log |det| of the map that you applied. It is positive if it expands."
)
LOG_LEFT_OUT = Mistake("log_left_out", "That is the factor by which volume grows. Take its log.")
NEGATIVE_SCALE = Mistake(
    "negative_scale",
    "The network's second output is the log of the scale. Used as the scale itself it can be "
    "negative, and where it crosses 0 the layer has no inverse.",
)
MEAN_FOR_SUM = shared_mistakes.MEAN_FOR_SUM.adapted(
    "A triangular determinant is a product, so the log scales are summed."
)
LAST_LAYER_ONLY = Mistake(
    "last_layer_only",
    "Only one layer's log-determinant is counted. Keep a running total.",
    "Stacking layers",
)

# A layer is only worth having if its determinant needs no Jacobian matrix.
BY_BRUTE_FORCE = (
    "torch.autograd.functional.*",
    "torch._functorch.*",
    "torch.det",
    "torch.logdet",
    "torch.slogdet",
    "torch.linalg.det",
    "torch.linalg.slogdet",
    "zuko.*",
)


def received(points: Any, width: int, what: str) -> Tensor:
    """Take what the answer passed to a callback: one point or many, in any precision."""
    points = torch.as_tensor(points, dtype=torch.float64)
    if points.shape[-1:] != (width,):
        seen = f"shape {tuple(points.shape)}"
        raise WrongAnswer(f"{what} to be given shape (n, {width})", seen, NETWORK_INPUT)
    return points


class Network:
    """Maps `n_in` numbers to `n_out` shifts and `n_out` log scales, which lie in (-1, 1).

    If `ordered`, output i sees only the inputs before i.
    """

    def __init__(self, trial: Trial, n_in: int, n_out: int, *, ordered: bool = False) -> None:
        self.weights = random_tensor(trial, 2 * n_out, n_in, scale=0.6)
        self.biases = random_tensor(trial, 2 * n_out, scale=0.5)
        self.parameters = [self.weights, self.biases]
        self._ordered = ordered

    def __call__(self, points: Any) -> Pair:
        points = received(points, self.weights.shape[1], "network")
        weights = self.weights
        if self._ordered:
            weights = torch.cat([half.tril(-1) for half in weights.chunk(2)])
        shift, log_scale = (points @ weights.T + self.biases).chunk(2, dim=-1)
        return shift.asinh(), log_scale.sin()


def expect_pair(
    trial: Trial,
    result: Any,
    expected: Pair,
    inputs: Sequence[Tensor],
    names: tuple[str, str],
    first_mistakes: Mapping[Mistake, Callable[[], Tensor]],
    second_mistakes: Mapping[Mistake, Callable[[], Tensor]],
) -> None:
    """Compare a layer's value and its log-determinant, each with its gradient."""
    first, second = as_tuple(result, *names)
    expect_differentiable(trial, first, expected[0], inputs, names[0], first_mistakes)
    general = {LOG_DET_SIGN: lambda: -expected[1], LOG_LEFT_OUT: expected[1].exp}
    mistakes = {**second_mistakes, **{k: v for k, v in general.items() if k not in second_mistakes}}
    expect_differentiable(trial, second, expected[1], inputs, names[1], mistakes)
