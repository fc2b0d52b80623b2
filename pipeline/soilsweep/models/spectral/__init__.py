"""The Hankel transform solver of the plate and of bare ground, under loads on a plane.

A model (`model`) samples its kernels (`kernel`) on a grid (`wavenumber_grid`). A load's effect at a
point is a sum over distances (`quadrature`), and so a matrix times the samples (`influence`).
Extrema are searched for along r (`radial_search`) or on a plan (`plane_search`). `discretisation`
does all that on one grid, and `solver` refines the grid until `relative_error` is small enough.
"""
