"""Exact solvers for a known number of machines and a crew that comes when called.

Start with `birth_death.py`, which solves one group with exponential repairs. `conditions.py` says when modes,
teams, crews and working hours leave a plant as simple as the textbook's, and `results.py` gives the answer by
mode, group and crew. `periodic_chain.py` alone takes a crew whose hours differ from the plant's.
"""
