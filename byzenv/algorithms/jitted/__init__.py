"""Compiles a user's plain class for `byzenv.jit`.

The engine calls the resulting machine code by its address, so the engine itself is not compiled again for each class.
"""
