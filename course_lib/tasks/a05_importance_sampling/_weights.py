"""Mistakes with importance weights, and the extreme log weights that reveal them."""

from numpy.random import Generator

from course_lib.checks import Mistake

INVERTED_WEIGHTS = Mistake(
    "inverted_weights",
    "The weights are q/p. A draw counts for more where the proposal visits too seldom, so the "
    "target goes on top: p/q.",
    "The importance sampling identity",
)
LOGS_AS_WEIGHTS = Mistake(
    "logs_as_weights", "The log weights were used as if they were weights. Exponentiate them."
)
EXPONENTIATED_FIRST = Mistake(
    "exponentiated_first",
    "Your answer is right until a large constant is added to the log weights, when exp gives 0 "
    "or inf. Subtract the largest log weight before you exponentiate.",
    "Weights in log space",
)
WRONG_SHIFT = Mistake(
    "wrong_shift",
    "Your answer fails when the log weights lie far apart. Subtract the largest, not the mean or "
    "the smallest: only then can nothing overflow.",
    "Weights in log space",
)
ZERO_WEIGHT = Mistake(
    "zero_weight",
    "A log weight of -inf is a weight of 0, at a draw that the target rules out. It adds nothing "
    "to any sum, but it still counts among the n draws.",
    "Weights in log space",
)


def far_offsets(rng: Generator) -> list[float]:
    """Two constants, one of each sign, whose exponentials no type of float can hold."""
    return [sign * rng.uniform(2e4, 9e4) for sign in (-1, 1)]
