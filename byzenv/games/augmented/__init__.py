"""Independent base values, which the adversary may raise as they come."""
