"""Mistakes that several tasks share. A task adds its own hint and section with `adapted`."""

from course_lib.checks import Mistake

ALWAYS_ACCEPTS = Mistake("always_accepts", "Every proposal is accepted.")
CANCELLATION = Mistake(
    "cancellation", "Two nearly equal numbers are subtracted, which leaves only rounding error."
)
DENSITY_UNDERFLOW = Mistake(
    "density_underflow", "The density is too small for a float, though its log is not."
)
DEVIATION_AS_ERROR = Mistake(
    "deviation_as_error",
    "That is the standard deviation, the spread of one value. The standard error of a mean of n "
    "values is √n times smaller, so divide by √n.",
)
DIAGONAL_ONLY = Mistake(
    "diagonal_only", "The product of the diagonal is the determinant only of a triangular matrix."
)
DIVIDED_BY_N = Mistake(
    "divided_by_n", "With the mean estimated from the same values, divide by n - 1 and not by n."
)
FALSE_ALARMS = Mistake("false_alarms", "The false-alarm rate is too high.")
GRADIENT_SIGN = Mistake("gradient_sign", "The gradient has the wrong sign.")
INVERSE_SIGN = Mistake("inverse_sign", "The log-determinant of an inverse has the wrong sign.")
JACOBIAN_SIGN = Mistake("jacobian_sign", "The log of the Jacobian has the wrong sign.")
LOG_AGAINST_UNIFORM = Mistake(
    "log_against_uniform",
    "U itself is compared with the log of the ratio. Compare log U with the log ratio.",
)
LOG_AS_PROBABILITY = Mistake(
    "log_as_probability", "A logarithm is used as if it were a probability."
)
LOG_DET_SIGN = Mistake("log_det_sign", "The log-determinant has the wrong sign.")
LOGS_MIXED = Mistake("logs_mixed", "Densities and their logarithms are mixed up.")
MEAN_FOR_SUM = Mistake("mean_for_sum", "A mean is taken where a sum is needed.")
MEAN_OF_LOGS = Mistake(
    "mean_of_logs", "The logarithms are averaged. Average first, and then take the logarithm."
)
NAN_ACCEPTED = Mistake("nan_accepted", "A proposal whose log density is NaN was accepted.")
NEGATED = Mistake("negated", "The sign is reversed.")
NO_JACOBIAN = Mistake("no_jacobian", "The Jacobian of the change of variables is missing.")
NO_LOG_DET = Mistake("no_log_det", "The log-determinant is missing.")
NO_PRIOR = Mistake("no_prior", "The prior is missing.")
NOT_CAPPED = Mistake(
    "not_capped", "A ratio r above 1 is not a probability. The acceptance probability is min(1, r)."
)
NOT_CENTRED = Mistake("not_centred", "A mean is not subtracted.")
NOT_CUMULATIVE = Mistake(
    "not_cumulative",
    "The uniform is compared with the probabilities. Compare it with their cumulative sums.",
)
NOT_LOGGED = Mistake("not_logged", "The task asks for the logarithm of what you returned.")
NOT_NORMALISED = Mistake("not_normalised", "The values are not normalised to sum to 1.")
NOT_NORMALIZED = Mistake(
    "not_normalized", "The weights are not normalised. Divide them by their sum."
)
OFF_BY_ONE = Mistake("off_by_one", "An index is off by one.")
OLD_STATE = Mistake(
    "old_state",
    "Every update is conditioned on the state from before the sweep. Each must see the values "
    "that were drawn just before it.",
)
ONE_CHAIN = Mistake(
    "one_chain",
    "Neighbouring results are alike, as successive states of one chain are. Run n chains, and "
    "return the last state of each.",
)
OVER_BUDGET = Mistake("over_budget", "The answer uses more than the task allows.")
OVERFLOW = Mistake("overflow", "An exponential overflows or underflows.")
PRIOR_LEFT_OUT = Mistake("prior_left_out", "The prior is left out.")
RATE_AS_SCALE = Mistake("rate_as_scale", "A rate is used as a scale, which is its reciprocal.")
RATIO_INVERTED = Mistake("ratio_inverted", "The ratio is inverted.")
RATIO_UPSIDE_DOWN = Mistake("ratio_upside_down", "The ratio is upside down.")
ROOT_MISSING = Mistake("root_missing", "A square root is missing.")
SAME_POINT = Mistake(
    "same_point",
    "See whether your two points really differ: `y = x` makes no copy, and x.copy() does.",
)
SATURATED = Mistake("saturated", "The sigmoid saturates.")
SHARE_FOR_COUNT = Mistake(
    "share_for_count", "That is a fraction of the draws, and the task asks for a number of them."
)
STALE_DENSITY = Mistake(
    "stale_density", "The log density stored for the current state is out of date."
)
SUM_FOR_MEAN = Mistake(
    "sum_for_mean", "That is a sum over the draws, and the task asks for their mean."
)
TOO_FEW = Mistake(
    "too_few",
    "Some proposals are rejected, and no fixed number of them is sure to be enough. Keep "
    "proposing until n have been accepted.",
)
TRANSPOSED_FACTOR = Mistake(
    "transposed_factor",
    "The Cholesky factor is transposed, which gives the covariance LᵀL and not LLᵀ. With one draw "
    "per row, L z is written z @ L.T.",
)
UNDERFLOW = Mistake(
    "underflow", "A value is too small or too large for a float, though its logarithm is not."
)
UNIFORM_REUSED = Mistake("uniform_reused", "A uniform draw is used more than once.")
UNWEIGHTED = Mistake(
    "unweighted",
    "The weights play no part, so the result describes the proposal and not the target.",
)
WRONG_AXIS = Mistake("wrong_axis", "An operation runs along the wrong axis.")
ZEROS_DROPPED = Mistake("zeros_dropped", "Draws with the weight 0 are left out of an average.")
