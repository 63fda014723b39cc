"""The routines that would do the work of inverse transform sampling."""

SCIPY_SAMPLERS = tuple(f"scipy.stats.*{name}" for name in ("ppf", "isf", "icdf", "rvs"))
