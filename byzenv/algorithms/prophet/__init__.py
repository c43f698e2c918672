"""Holds the algorithms for the prophet games, in which the distribution of each base value is known."""
