"""Exact solvers for a stream of breakdowns.

Start with `erlang.py`. `phase_type.py` turns distributions into exponential phases for the matrix
methods, and the two solvers that take several files have folders of their own.
"""
