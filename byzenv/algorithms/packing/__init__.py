"""Holds the algorithms for packing in the Byzantine model."""
