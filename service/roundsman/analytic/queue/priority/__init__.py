"""Several repairmen, priorities and phase-type times, as a truncated Markov chain.

Start with `solver.py`, which grows the chain until the estimated error meets the tolerance.
"""
