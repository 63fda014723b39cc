"""Tasks of assignment 1: standard errors, intervals, integrals and variance reduction."""
