"""The release's number. It rises whenever a result or a format can differ, and every saved result carries it."""

VERSION = "0.2.0"
