"""Tasks of assignment 4: accept-reject, its constant, and adaptive rejection sampling."""
