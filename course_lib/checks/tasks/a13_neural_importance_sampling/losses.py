"""The two losses, and the training step that uses one."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor

from course_lib._types import Array
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import IGNORED_RNG, RAISED_ERROR, Mistake
from course_lib.checks.results import as_array
from course_lib.checks.task import Task
from course_lib.checks.tasks.a13_neural_importance_sampling.common import (
    EXPONENTIATED,
    GRADIENTS,
    TRAINING,
)
from course_lib.checks.tensors import (
    randomized,
    torch_generator,
)
from course_lib.checks.trial import Trial
from course_lib.neural import real_nvp

# A loss, given how much of the baseline 1/n to subtract: all of it, or none.
Loss = Callable[[float], Tensor]

NO_GRADIENT = Mistake(
    "no_gradient",
    "Autograd cannot reach the parameters. Detach the weights, but not the log q that they "
    "multiply, and return a tensor.",
)
WEIGHTS_ATTACHED = Mistake(
    "weights_attached",
    "Autograd is differentiating the weights too. In the gradient's formula they are plain "
    "numbers, so compute them outside the graph.",
    GRADIENTS,
)
SAMPLES_ATTACHED = Mistake(
    "samples_attached",
    "The draws move with the parameters. We need the gradient of log q at fixed points, so make "
    "the draws outside the graph and evaluate the density at them afresh.",
    TRAINING,
)
WRONG_SIGN = Mistake(
    "wrong_sign", "A step downhill would lower q where the weights are large. It should raise it."
)
MEAN_FOR_SUM = Mistake(
    "mean_for_sum", "The gradient is n times too small. Weights that sum to 1 already average."
)
NOT_NORMALIZED = Mistake(
    "not_normalized", "The gradient depends on the constant in g. Scale the weights to sum to 1."
)
NO_DIVISION_BY_Q = Mistake(
    "no_division_by_q", "The draws come from q, so the weight of a draw is g / q and not g."
)
WRONG_POWER = Mistake(
    "wrong_power", "The forward KL takes the weights as they are, and the variance their squares."
)
SQUARED_LATE = Mistake(
    "squared_late", "You normalised and then squared. It is the squares that must sum to 1."
)
SECOND_MOMENT = Mistake(
    "second_moment",
    "The gradient is twice what it should be. One factor 1/q in the squared weight only corrects "
    "for where the draws came from, and must not be differentiated.",
)
PART_OF_BASELINE = Mistake(
    "part_of_baseline",
    "Draws where g is zero are left out of the baseline, which then no longer has mean zero. "
    "Subtract 1/n from the weights of all n draws, or of none.",
)
ZERO_INTEGRAND = Mistake(
    "zero_integrand",
    "Where g is zero, log g is -inf, and 0 × inf is NaN. Such a draw just has the weight 0.",
)


def _gradient(loss: Any, inputs: Sequence[Tensor]) -> Array:
    parts: Sequence[Tensor | None] = [None] * len(inputs)
    if isinstance(loss, Tensor) and loss.requires_grad:
        parts = torch.autograd.grad(loss.sum(), inputs, retain_graph=True, allow_unused=True)
    pairs = zip(inputs, parts, strict=True)
    return np.concatenate([np.zeros(x.numel()) if g is None else g.ravel() for x, g in pairs])


def _expect_gradient(
    result: Any,
    inputs: Sequence[Tensor],
    right: Loss,
    mistakes: Sequence[tuple[Mistake, Loss]],
    not_finite: Mistake = EXPONENTIATED,
) -> None:
    """Judge a loss by its gradient alone. It may subtract the baseline or not."""
    as_array(result, (), "the loss", finite=not_finite)
    try:
        seen = _gradient(result, inputs)
    except RuntimeError as error:
        raise Finding("the loss to have a gradient", str(error)[:300], RAISED_ERROR) from None
    as_array(seen, seen.shape, "the gradient of the loss", finite=not_finite)
    if not seen.any():
        raise Finding("a loss with a gradient", "a gradient of zero", NO_GRADIENT)

    def fits(loss: Loss) -> bool:
        candidates = (_gradient(loss(baseline), inputs) for baseline in (1.0, 0.0))
        return any(np.abs(seen - it).max() <= 1e-5 * np.abs(it).max() for it in candidates)

    if not fits(right):
        likely = next((mistake for mistake, loss in mistakes if fits(loss)), None)
        expected, without = (_gradient(right(baseline), inputs) for baseline in (1.0, 0.0))
        worst = int(np.minimum(np.abs(seen - expected), np.abs(seen - without)).argmax())
        raise Finding(
            f"entry {worst} of the gradient to be {expected[worst]:.6g}, "
            f"or {without[worst] + 0.0:.6g} without the baseline",
            f"{seen[worst]:.6g}",
            likely,
        )


def _weighted(weights: Tensor, log_q: Tensor, factor: float = 1.0) -> Loss:
    return lambda baseline: -factor * ((weights - baseline / len(log_q)) * log_q).sum()


def _loss(trial: Trial, power: int, offset: float = 0.0, zeros: int = 0) -> None:
    n = int(trial.rng.integers(12, 25))
    log_q = torch.tensor(trial.rng.normal(-3, 1, n), requires_grad=True)
    log_g = log_q.detach() + torch.tensor(trial.rng.normal(offset, 0.7, n))
    log_g[trial.rng.permutation(n)[:zeros]] = -math.inf
    attached, log_w = log_g - log_q, log_g - log_q.detach()
    weights, kept = (power * log_w).softmax(0), log_g.isfinite()
    mistakes = [
        (WEIGHTS_ATTACHED, _weighted((power * attached).softmax(0), log_q)),
        (WRONG_SIGN, _weighted(weights, log_q, -1)),
        (MEAN_FOR_SUM, _weighted(weights, log_q, 1 / n)),
        (NOT_NORMALIZED, _weighted((power * log_w).exp() / n, log_q)),
        (NOT_NORMALIZED, _weighted((power * log_w).exp(), log_q)),
        (NO_DIVISION_BY_Q, _weighted((power * log_g).softmax(0), log_q)),
        (WRONG_POWER, _weighted(((3 - power) * log_w).softmax(0), log_q)),
    ]
    if zeros:
        mistakes.append((PART_OF_BASELINE, _weighted(weights[kept], log_q[kept])))
        mistakes.append((PART_OF_BASELINE, _weighted(weights - kept.double() / n, log_q)))
    if power == 2:
        mistakes += [
            (SQUARED_LATE, _weighted(log_w.softmax(0) ** 2, log_q)),
            (SECOND_MOMENT, _weighted(weights, log_q, 2)),
            (WEIGHTS_ATTACHED, lambda _: (2 * attached).exp().mean()),
        ]
    not_finite = ZERO_INTEGRAND if zeros else EXPONENTIATED
    result = trial.call(log_q, log_g)
    _expect_gradient(result, [log_q], _weighted(weights, log_q), mistakes, not_finite)


def _loss_at_extremes(trial: Trial, power: int) -> None:
    _loss(trial, power)
    for offset in (-2000, 2000):
        _loss(trial, power, offset)
    _loss(trial, power, zeros=5)


NOT_FROM_FLOW = Mistake(
    "not_from_flow", "The weights g / q are right only at draws from q: take n from the flow."
)


def _proposal_loss(trial: Trial) -> None:
    n, generator = int(trial.rng.integers(10, 20)), torch_generator(trial)
    flow = randomized(trial, real_nvp(2, generator, n_layers=2, hidden=(4,)), scale=0.3)
    centre = torch.tensor(trial.rng.normal(0, 0.5, 2))
    drawn: list[Tensor] = []
    asked: list[Tensor] = []

    def integrand(x: Tensor) -> Tensor:
        return -2 * torch.log1p(((x - centre) ** 2).sum(dim=-1) / 3)

    def log_g(x: Any) -> Tensor:
        x = torch.as_tensor(x)
        value = integrand(x)
        asked.append(x.detach().reshape(-1, 2).clone())
        return value

    def note_draws(_: Any, __: Any, output: tuple[Tensor, Tensor]) -> None:
        drawn.append(output[0].detach().reshape(-1, 2).clone())

    before = generator.get_state()
    with flow.layers[-1].register_forward_hook(note_draws):
        result = trial.call(flow, log_g, n, generator)
    as_array(result, (), "the loss")
    nothing = torch.empty(0, 2, dtype=torch.float64)
    x, made = torch.cat([nothing, *asked]).unique(dim=0), torch.cat([nothing, *drawn])
    from_flow = int(torch.isclose(x[:, None], made).all(dim=-1).any(dim=-1).sum())
    if not len(x) == from_flow == n:
        seen = f"{len(x)} points, of which the flow drew {from_flow}"
        raise Finding(f"log_g to be evaluated at {n} draws from the flow", seen, NOT_FROM_FLOW)
    if torch.equal(before, generator.get_state()):
        advice = IGNORED_RNG._replace(advice="Pass `generator` on to the method that draws.")
        raise Finding("draws that come from generator", "that it was never used", advice)

    z = flow.inverse(x)[0].detach()
    moving, log_det = flow(z)
    log_q, moving_log_q = flow.log_prob(x), flow.base.log_prob(z) - log_det
    weights = (integrand(x) - log_q.detach()).softmax(0)
    mistakes = [
        (SAMPLES_ATTACHED, _weighted(weights, moving_log_q)),
        (SAMPLES_ATTACHED, _weighted((integrand(moving) - moving_log_q).softmax(0), moving_log_q)),
        (SAMPLES_ATTACHED, _weighted((integrand(x) - moving_log_q).softmax(0), moving_log_q)),
        (
            SAMPLES_ATTACHED,
            _weighted((integrand(moving) - log_q.detach()).softmax(0), moving_log_q),
        ),
        (WEIGHTS_ATTACHED, _weighted((integrand(x) - log_q).softmax(0), log_q)),
        (WRONG_SIGN, _weighted(weights, log_q, -1)),
        (MEAN_FOR_SUM, _weighted(weights, log_q, 1 / n)),
    ]
    parameters = [it for it in flow.parameters() if it.requires_grad]
    _expect_gradient(result, parameters, _weighted(weights, log_q), mistakes)


TASKS = [
    Task(
        "forward_kl_loss(log_q, log_g)",
        GRADIENTS,
        {"gradient": partial(_loss, power=1), "extremes": partial(_loss_at_extremes, power=1)},
    ),
    Task(
        "variance_loss(log_q, log_g)", GRADIENTS, {"gradient": partial(_loss_at_extremes, power=2)}
    ),
    Task(
        "proposal_loss(flow, log_g, n, generator)",
        TRAINING,
        {"gradient": _proposal_loss},
        may_use=("*",),
    ),
]
