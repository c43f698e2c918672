"""Define how the adversary lays out the greens of each Byzantine game."""
