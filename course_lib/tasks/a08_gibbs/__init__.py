"""Tasks of assignment 8: scans, blocks, Metropolis within Gibbs, the Ising model and EM."""
