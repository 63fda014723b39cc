"""Tasks of assignment 11: a triangular map, the loss that trains it, and how to correct it."""

NEEDS_TORCH = True
