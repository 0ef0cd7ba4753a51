"""A queue whose times lie on a lattice, as a Markov chain on the work left. Start with `solver.py`."""
