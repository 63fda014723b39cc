"""Tasks of assignment 7: Metropolis-Hastings, constrained parameters and diagnostics."""
