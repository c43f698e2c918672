"""Users' tables, knapsack layouts and prophet files."""
