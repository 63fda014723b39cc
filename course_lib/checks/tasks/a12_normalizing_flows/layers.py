"""Planar, coupling and autoregressive layers."""

from collections.abc import Callable

import torch
from torch import Tensor

from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.tasks.a12_normalizing_flows.common import Network, Pair, expect_pair
from course_lib.checks.tensors import random_tensor
from course_lib.checks.trial import Trial

TANH_DERIVATIVE = Mistake("tanh_derivative", "The derivative of tanh(a) is 1 - tanh(a)².")
DIAGONAL_ONLY = Mistake(
    "diagonal_only",
    "This Jacobian is not triangular, so the product of its diagonal is not its determinant. "
    "It is the identity plus a matrix of rank one.",
)
BIAS_OUTSIDE = Mistake("bias_outside", "b belongs inside the tanh, where it places the hyperplane.")
SLOPE_AT_OUTPUT = Mistake("slope_at_output", "The Jacobian is taken at the input z, not at x.")
NEGATIVE_SCALE = Mistake(
    "negative_scale",
    "The network's second output is the log of the scale. Used as the scale itself it can be "
    "negative, and where it crosses 0 the layer has no inverse.",
)
COLUMNS_REORDERED = Mistake(
    "columns_reordered", "The kept columns have all moved to one side. Leave each where it was."
)
MASK_REVERSED = Mistake("mask_reversed", "The mask is true for the columns that are kept.")
STEPS_SWAPPED = Mistake(
    "steps_swapped",
    "Going forwards, scale and then shift. Going backwards, undo the shift and then the scale.",
)
INPUT_OVERWRITTEN = Mistake(
    "input_overwritten",
    "The caller's data would be lost. `result = points` makes no copy: use points.clone().",
)
NOT_INVERTED = Mistake("not_inverted", "That is the forward map, although `inverse` is true.")
INVERSE_SIGN = Mistake(
    "inverse_sign",
    "The inverse shrinks what the layer stretched, so its log-determinant has the opposite sign.",
)
MEAN_FOR_SUM = Mistake(
    "mean_for_sum", "A triangular determinant is a product, so the log scales are summed."
)
ONE_PASS = Mistake(
    "one_pass",
    "The network was shown z, which makes an inverse autoregressive layer. Here it must see the "
    "earlier coordinates of x, and these have to be found one at a time.",
)
NEVER_UPDATED = Mistake(
    "never_updated", "The network saw only zeros. Call it again after finding each coordinate."
)
TOO_FEW_PASSES = Mistake(
    "too_few_passes", "Only the last coordinate is wrong. It takes one pass for every coordinate."
)


def judge_planar(trial: Trial) -> None:
    for n, dim in ((7, 3), (4, 4), (1, 2)):
        _one_planar(trial, n, dim)


def _one_planar(trial: Trial, n: int, dim: int) -> None:
    z, b = random_tensor(trial, n, dim), random_tensor(trial, scale=0.5)
    direction = trial.rng.standard_normal(dim)
    direction /= (direction @ direction) ** 0.5
    free = trial.rng.standard_normal(dim)
    gain = trial.rng.uniform(0.5, 2) if dim % 2 else trial.rng.uniform(-0.8, -0.3)
    length = trial.rng.uniform(0.6, 1.4)
    w = torch.tensor(length * direction, requires_grad=True)
    u = torch.tensor(free + (gain / length - free @ direction) * direction, requires_grad=True)
    h = torch.tanh(z @ w + b)
    x = z + h[:, None] * u
    expect_pair(
        trial,
        trial.call(z, u, w, b),
        (x, torch.log1p(w @ u * (1 - h**2))),
        [z, u, w, b],
        ("x", "log_det"),
        {BIAS_OUTSIDE: lambda: z + (torch.tanh(z @ w) + b)[:, None] * u},
        {
            TANH_DERIVATIVE: lambda: (1 + w @ u * (1 - h)).abs().log(),
            DIAGONAL_ONLY: lambda: (1 + w * u * (1 - h**2)[:, None]).abs().log().sum(dim=1),
            SLOPE_AT_OUTPUT: lambda: torch.log1p(w @ u * (1 - torch.tanh(x @ w + b) ** 2)),
        },
    )


def judge_coupling_forward(trial: Trial) -> None:
    _couplings(trial, inverse=False)


def judge_coupling_inverse(trial: Trial) -> None:
    _couplings(trial, inverse=True)


def _couplings(trial: Trial, inverse: bool) -> None:
    # Equal halves come first: there a reversed mask gives wrong numbers, which can be recognised.
    interleaved = [[0, 1, 0, 1], [0, 1, 1, 0], [1, 0, 0, 1], [1, 0, 1, 0]][trial.rng.integers(4)]
    uneven = trial.rng.permutation([1, 1, 0, 0, 0]).tolist()
    for n, mask in ((6, interleaved), (5, uneven), (1, [0, 1])):
        _one_coupling(trial, n, torch.tensor(mask, dtype=torch.bool), inverse)


def _one_coupling(trial: Trial, n: int, mask: Tensor, inverse: bool) -> None:
    points, network = (
        random_tensor(trial, n, len(mask)),
        Network(trial, int(mask.sum()), int((~mask).sum())),
    )

    def coupled(rule: Callable[..., Tensor], keep: Tensor = mask) -> Tensor:
        if keep.sum() != mask.sum():
            return points
        moved = rule(points[:, ~keep], *network(points[:, keep]))
        return points.index_copy(1, (~keep).nonzero()[:, 0], moved)

    def ahead(v: Tensor, t: Tensor, s: Tensor) -> Tensor:
        return v * s.exp() + t

    def back(v: Tensor, t: Tensor, s: Tensor) -> Tensor:
        return (v - t) / s.exp()

    rule = back if inverse else ahead
    value, log_scale = coupled(rule), network(points[:, mask])[1]
    log_det = (-1 if inverse else 1) * log_scale.sum(dim=1)
    mistakes = {
        NEGATIVE_SCALE: lambda: coupled(lambda v, t, s: (v - t) / s if inverse else v * s + t),
        STEPS_SWAPPED: lambda: coupled(
            lambda v, t, s: v / s.exp() - t if inverse else (v + t) * s.exp()
        ),
        COLUMNS_REORDERED: lambda: torch.cat([value[:, mask], value[:, ~mask]], dim=1),
        MASK_REVERSED: lambda: coupled(rule, ~mask),
    }
    log_det_mistakes = {MEAN_FOR_SUM: lambda: log_det / log_scale.shape[1]}
    if inverse:
        mistakes[NOT_INVERTED] = lambda: coupled(ahead)
        log_det_mistakes[INVERSE_SIGN] = lambda: -log_det
    expect_pair(
        trial,
        trial.call(points, mask, network, inverse),
        (value, log_det),
        [points, *network.parameters],
        ("z" if inverse else "x", "log_det"),
        mistakes,
        log_det_mistakes,
    )
    if not torch.equal(trial.handed_over[0], points):
        raise Finding("points to be left as it was", "that it had changed", INPUT_OVERWRITTEN)


def judge_autoregressive(trial: Trial) -> None:
    for n, dim in ((6, 3), (4, 4), (1, 2)):
        _one_autoregressive(trial, n, dim)


def _one_autoregressive(trial: Trial, n: int, dim: int) -> None:
    z, network = random_tensor(trial, n, dim, scale=0.7), Network(trial, dim, dim, ordered=True)

    def after(passes: int, x: Tensor) -> Pair:
        for _ in range(passes):
            shift, log_scale = network(x)
            x = z * log_scale.exp() + shift
        return x, log_scale.sum(dim=1)

    def with_raw_scale() -> Tensor:
        x = z
        for _ in range(dim):
            shift, scale = network(x)
            x = z * scale + shift
        return x

    zeros = torch.zeros_like(z)
    x, log_det = after(dim, zeros)
    expect_pair(
        trial,
        trial.call(z, network),
        (x, log_det),
        [z, *network.parameters],
        ("x", "log_det"),
        {
            ONE_PASS: lambda: after(1, z)[0],
            NEVER_UPDATED: lambda: after(1, zeros)[0],
            TOO_FEW_PASSES: lambda: after(dim - 1, zeros)[0],
            NEGATIVE_SCALE: with_raw_scale,
        },
        {MEAN_FOR_SUM: lambda: log_det / dim, ONE_PASS: lambda: after(1, z)[1]},
    )
