"""The formats in which attacks are saved."""
