"""Scripted, searched, exact and learned attacks."""
