"""Algorithms for the prophet games."""
