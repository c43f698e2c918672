"""Gymnasium adapters: spaces, action decoding and rendering."""
