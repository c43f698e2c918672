"""Provide what every layer uses: errors, limits, array types, loading users' code, threads and worker processes."""
