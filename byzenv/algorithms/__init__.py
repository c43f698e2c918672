"""Holds the algorithms under attack: those of the paper, their rivals, and the adapters for a user's own.

"The paper" is Argue, Gupta, Molinaro and Singla, "Robust Secretary and Prophet Algorithms for Packing Integer
Programs". An algorithm "after" other authors is a reconstruction of theirs. Throughout, n is the number of items, d the
number of rows, B each row's budget, r the matroid's rank, and OPT the offline optimum.
"""
