"""Algorithms that pick one item, or an independent set, in the Byzantine model."""
