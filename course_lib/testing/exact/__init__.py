"""Statistical tests with exact p-values, on which `testing` and the checks rest. Internal."""
