"""Support for writing compiled code as ordinary Python classes."""
