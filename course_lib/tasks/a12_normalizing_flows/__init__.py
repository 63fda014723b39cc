"""Tasks of assignment 12: the layers of a flow, and the density of a stack of them."""

NEEDS_TORCH = True
