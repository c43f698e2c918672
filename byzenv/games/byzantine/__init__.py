"""Fixed greens in random order, and reds placed by the adversary."""
