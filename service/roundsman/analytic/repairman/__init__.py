"""Exact solvers for a known number of machines and a crew that comes when called.

Start with `birth_death.py`, which solves one group with exponential repairs.
"""
