"""Prophet instances: independent values with known distributions, and their benchmarks."""
