"""An id and its arguments, resolved into an instance, an opponent and the adversary's moves."""
