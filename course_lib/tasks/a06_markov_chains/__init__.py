"""Tasks of assignment 6: finite chains, effective sample size, and a chain of one's own."""
