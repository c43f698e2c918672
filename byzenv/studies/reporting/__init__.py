"""Results as terminal tables, pictures and self-contained pages."""
