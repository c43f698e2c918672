"""Attacks that follow a fixed idea. Each offers a few variants, of which the best is chosen on tuning seeds."""
