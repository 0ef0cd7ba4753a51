"""Decisions about a patrolled line: the order of its stations, and its zones.

Both searches rank their candidates with `approximation.py`, and give the best few to a real solver.
"""
