"""Tasks of assignment 13: two losses, a Student-t mixture, tails, and an audit of the variance."""

NEEDS_TORCH = True
