"""Simulation of a patrolled line. Start with `solver.py`; the compiled walk is in `kernel.py`."""
