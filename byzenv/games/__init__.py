"""The table of games, what each one is, and the engine that plays them."""
