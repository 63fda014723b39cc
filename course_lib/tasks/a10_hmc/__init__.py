"""Tasks of assignment 10: leapfrog, HMC, MALA, their tuning, and gradients."""
