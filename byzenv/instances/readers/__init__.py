"""Users' tables, workbooks, knapsack layouts, programs and prophet files."""
