"""The mistakes that several slice samplers can make."""

from course_lib.checks import Mistake

NOT_RANDOM = Mistake(
    "bracket_not_random",
    "The current point always has the same place in the first bracket. Other points of the slice "
    "could then not have found that bracket, so place it uniformly at random.",
    "A bracket that is not placed at random",
)
NEW_HEIGHT = Mistake(
    "new_height",
    "A new height is drawn after a miss, which favours low ones. Draw one height for the update, "
    "and keep it until a point is found.",
    "A new height after each miss",
)
WRONG_SIDE = Mistake(
    "wrong_side",
    "The search does not end, as when the bracket loses the current point. A miss replaces the "
    "end on its own side of that point. Check too that the height is below the density there, and "
    "that a hit stops the loop.",
    "Shrinkage",
)
NO_SHRINKING = Mistake(
    "no_shrinking",
    "The bracket stays the same after a miss. That keeps the target too, but it is rejection "
    "sampling, and is slow when the bracket is far too wide. Cut it at every miss.",
    "Shrinkage",
)
GIVES_UP = Mistake(
    "gives_up",
    "After a miss the chain stays where it is, as Metropolis would. Keep trying until a point is "
    "in the slice.",
    "Shrinkage",
)
UNIFORM_DROP = Mistake(
    "uniform_drop",
    "The log height is uniform. It is the height that is uniform, so add log U to the log density, "
    "or subtract an exponential draw.",
    "The region under the curve",
)
