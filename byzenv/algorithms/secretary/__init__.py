"""Holds the algorithms that pick one item, or an independent set, in the Byzantine model."""
