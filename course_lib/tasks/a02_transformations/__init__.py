"""Tasks of assignment 2: generators, the change of variables on the line, and inversion."""
