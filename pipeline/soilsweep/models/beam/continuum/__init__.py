"""A beam on continuous ground, by Galerkin's method."""
