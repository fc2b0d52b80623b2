"""A beam on a Winkler or two-parameter foundation, EI w⁗ − G w″ + k w = q, in closed form."""
