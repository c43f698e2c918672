"""Define the games, the table that lists them, and the engine that plays them."""
