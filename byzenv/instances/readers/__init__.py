"""This package reads users' tables, workbooks, knapsack files, MPS and LP programs, and prophet files."""
