"""Attacks found by search, with no learner."""
