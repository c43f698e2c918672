"""Holds the population: families of online rules with random parameters, on which adversaries are trained."""

from byzenv.algorithms.population.opponents import draw_opponent

__all__ = ["draw_opponent"]
