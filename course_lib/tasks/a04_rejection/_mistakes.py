"""Mistakes in the acceptance test and its constant, which several tasks can meet."""

from course_lib.checks import Mistake
from course_lib.tasks import shared_mistakes

CONSTANT_LEFT_OUT = Mistake(
    "constant_left_out",
    "The ratio is p / (c q). Without c it passes 1, and the target's peaks are cut off.",
    "The accept-reject algorithm",
)
Q_LEFT_OUT = Mistake(
    "q_left_out",
    "The ratio is p / (c q). Dividing by q makes up for some places being proposed more often.",
    "The accept-reject algorithm",
)
LOG_AS_PROBABILITY = shared_mistakes.LOG_AS_PROBABILITY.adapted(
    "Dividing densities means subtracting logs: the acceptance probability is exp(log p - log c - "
    "log q).",
    section="From algorithm to code",
)
NOTHING_REJECTED = Mistake(
    "nothing_rejected",
    "These are just the proposals. Check that the target is on top of the ratio, that both sides "
    "of the test are logs or neither is, and that a rejected proposal is thrown away.",
    "The accept-reject algorithm",
)
SEPARATE_EXPONENTIALS = Mistake(
    "separate_exponentials",
    "The densities are beyond the range of a float, though their ratio is not. "
    "Subtract the logs first, and exponentiate afterwards or not at all.",
    "From algorithm to code",
)
CONSTANT_AT_MODE = Mistake(
    "constant_at_mode",
    "The envelope meets the target at the target's mode, and dips below it elsewhere. "
    "c must cover the peak of the ratio p / q, which lies somewhere else.",
    "The acceptance rate and the best constant",
)
SEPARATE_MAXIMA = Mistake(
    "separate_maxima", "The largest ratio is not the ratio of the largest values. Subtract first."
)
NOT_THE_LOG = Mistake("not_the_log", "That is c. Return its logarithm.")
