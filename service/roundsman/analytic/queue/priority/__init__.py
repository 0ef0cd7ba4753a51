"""Several repairmen, priorities and phase-type times, as a truncated Markov chain.

Start with `solver.py`, which grows the chain until the estimated error meets the tolerance. `states.py` lists
the states, `truncation.py` chooses which to keep, `balance.py` holds their equations, and `size_forecast.py`
tells beforehand how many there will be.
"""
