"""Choosing the mixture of some candidates that the adversary can hurt least."""
