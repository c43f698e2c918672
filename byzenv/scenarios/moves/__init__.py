"""Action spaces, and how actions become concrete attacks."""
