"""Compiling a user's plain class, for `byzenv.jit`. The engine calls the result, and is not compiled again."""
