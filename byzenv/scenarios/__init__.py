"""Resolve an environment id and its arguments into an instance, an opponent and the adversary's moves."""
