"""What the plate and bare ground share: loads on a plane, and their fields by Hankel transform."""
