"""Tasks of assignment 14: a VAE's weights, its marginal likelihood, and pixel likelihoods."""

NEEDS_TORCH = True
