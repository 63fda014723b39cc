"""Tasks of assignment 15. The student writes the tests, and the judges supply the samplers."""
