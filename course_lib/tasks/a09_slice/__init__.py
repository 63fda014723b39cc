"""Tasks of assignment 9: heights, stepping out, shrinkage, and slices along lines and ellipses."""
