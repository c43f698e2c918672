"""Text, JSON and TOML in; atomic writes out."""
