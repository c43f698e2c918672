"""Define the Byzantine games, in which fixed greens arrive in random order among the adversary's reds."""
