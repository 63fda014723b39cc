"""Tasks of assignment 3: Jacobians, Box-Muller, the polar method and correlated normals."""
