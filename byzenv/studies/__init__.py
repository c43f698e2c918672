"""Whole runs, each with its page and pictures."""
