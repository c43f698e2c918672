"""What every layer uses: errors, limits, array types, and loading users' code."""
