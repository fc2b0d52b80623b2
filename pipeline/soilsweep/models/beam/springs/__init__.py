"""A beam on springs and a shear layer, by exact solutions on pieces."""
