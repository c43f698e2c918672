"""Search in the space of plans and raises themselves, free of slots and rungs."""
