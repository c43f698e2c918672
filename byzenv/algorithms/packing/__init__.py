"""Algorithms for packing in the Byzantine model."""
