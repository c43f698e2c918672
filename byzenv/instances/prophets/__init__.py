"""This package holds prophet instances, whose values are independent with known distributions, and their optima."""
