"""This package reads text, JSON and TOML files, and writes files atomically."""
