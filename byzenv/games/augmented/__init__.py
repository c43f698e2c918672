"""Define the prophet games, in which the adversary may raise independent base values as they arrive."""
