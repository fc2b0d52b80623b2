"""A beam on continuous ground (half-space, layers or graded), by Galerkin's method."""
