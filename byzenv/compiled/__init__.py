"""Lets the engine and the algorithms be written as ordinary Python classes that numba compiles."""
