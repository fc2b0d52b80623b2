"""Beams whose deflection is a piecewise polynomial: from an assumed reaction, or from readings."""
