"""Instances, arrivals, the referee and offline optima."""
