"""This package holds what a game is played on: greens, matroids and distributions, and their offline optima."""
