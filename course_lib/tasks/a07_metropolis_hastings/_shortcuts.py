"""The packages that would do this assignment's work."""

MCMC_PACKAGES = ("arviz*", "emcee.*", "blackjax.*", "pymc.*")
