"""The comparison of values and gradients."""

import numpy as np
import pytest
import torch

from course_lib import neural
from course_lib.checks import tensors
from course_lib.checks.failure import WrongAnswer
from course_lib.checks.mistakes import Mistake
from course_lib.checks.task import Task
from course_lib.checks.trial import Trial


def trial_of(answer):
    return Trial(Task("f(x)", "", {}), answer, np.random.default_rng(0))


def judge(answer, **options):
    """The reference is x exp(x)."""
    trial = trial_of(answer)
    x = tensors.random_tensor(trial, 4, 3)
    mistakes = {
        Mistake("constant", ""): lambda: torch.zeros(4, 3),
        Mistake("sign", ""): lambda: -x * x.exp(),
        Mistake("frozen_exponential", ""): lambda: x * x.exp().detach(),
    }
    tensors.expect_differentiable(trial, trial.call(x), x * x.exp(), [x], "f", mistakes, **options)


@pytest.mark.parametrize(
    "answer",
    [
        lambda x: x * x.exp(),
        lambda x: x.float() * x.float().exp(),
        lambda x: [row * row.exp() for row in x],
        lambda x: [[it * it.exp() for it in row] for row in x],
        lambda x: x.add_(1).sub(1) * (x - 1).exp(),
    ],
)
def test_right_answers_pass(answer):
    judge(answer)


@pytest.mark.parametrize(
    ("answer", "mistake"),
    [
        (lambda x: -x * x.exp(), "sign"),
        (lambda x: x * x.exp().detach(), "frozen_exponential"),
        (lambda x: x.detach() * x.exp(), "wrong_gradient"),
        (lambda x: (x * x.exp()).detach(), "detached"),
        (lambda x: (x * x.exp()).tolist(), "detached"),
        (lambda x: x.exp().mul_(x), "in_place"),
        (lambda x: [x[0], x[1, :2]], "wrong_shape"),
        (lambda x: [x[0], "text"], "wrong_shape"),
        (lambda x: None, "returned_none"),
    ],
)
def test_wrong_answers_are_named(answer, mistake):
    with pytest.raises(WrongAnswer) as failure:
        judge(answer)
    assert failure.value.mistake.id == mistake


def test_a_surrogate_is_judged_by_its_gradient_alone():
    judge(lambda x: x * x.exp() + 5, compare_values=False)
    with pytest.raises(WrongAnswer) as failure:
        judge(lambda x: 5 - x * x.exp(), compare_values=False)
    assert failure.value.mistake.id == "sign"


def test_switching_autograd_off_earns_nothing():
    with torch.no_grad(), pytest.raises(WrongAnswer) as failure:
        judge(lambda x: (x * x.exp()).detach())
    assert failure.value.mistake.id == "autograd_off"


def test_randomizing_leaves_the_identity_but_not_the_fixed_settings():
    trial = trial_of(None)
    flow = neural.real_nvp(
        2, tensors.torch_generator(trial), hidden=(4,), base=neural.StudentT(2, 5)
    )
    z = tensors.random_tensor(trial, 5, 2)
    assert not torch.allclose(tensors.randomized(trial, flow)(z)[0], z)
    assert flow.base.log_df.exp().tolist() == pytest.approx([5, 5])
