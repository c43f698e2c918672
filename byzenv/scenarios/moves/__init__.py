"""Define the action spaces, and how actions become concrete attacks."""
