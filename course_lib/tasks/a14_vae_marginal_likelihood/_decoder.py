"""A small decoder with random weights, and the mistakes that several tasks share."""

import torch
from torch import Tensor
from torch.nn.functional import logsigmoid

from course_lib.checks import Mistake, Trial
from course_lib.checks.tensors import random_tensor
from course_lib.tasks import shared_mistakes

MEAN_OF_LOGS = shared_mistakes.MEAN_OF_LOGS.adapted(
    "The mean of the log weights is the ELBO.", section="A bias that shrinks with K"
)
NO_LOG_K = Mistake(
    "no_log_k",
    "That is the log of the sum of the weights. Their mean is K times smaller.",
    "The encoder as a proposal",
)
UNDERFLOW = shared_mistakes.UNDERFLOW.adapted(
    "Subtract each image's own largest log weight before you exponentiate, as torch.logsumexp and "
    "torch.softmax do."
)
PIXEL_MEAN = Mistake(
    "pixel_mean",
    "You averaged over the pixels. They are independent given z, so their log probabilities add.",
)
NO_PRIOR = shared_mistakes.NO_PRIOR.adapted(
    "p(x) integrates p(x | z) against the prior, so log p(z) belongs in the weight."
)
NO_PROPOSAL = Mistake(
    "no_proposal", "The draws come from q, so each weight must be divided by q's density there."
)


class Decoder:
    """Maps latents `(..., latents)` to logits `(..., dim)`."""

    def __init__(self, trial: Trial, latents: int, dim: int, gain: float = 1.0) -> None:
        self.first = random_tensor(trial, latents, 6, scale=0.7)
        self.second = random_tensor(trial, 6, dim, scale=0.6)
        self.gain = gain

    def __call__(self, z: Tensor) -> Tensor:
        hidden = torch.tanh(torch.as_tensor(z, dtype=torch.float64) @ self.first + 0.3)
        return self.gain * hidden @ self.second


def pixel_log_probs(x: Tensor, logits: Tensor) -> Tensor:
    return logsigmoid((2 * x - 1) * logits)
