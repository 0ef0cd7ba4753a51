"""The next hours of a plant: replications of the crew's simulation that start from the state it is in now.

Start with `solver.py`. `present/` works out what that state may be, `kernel/` lays it out and runs on from
it, and `engine.py` joins the two. `outcomes.py` sums up how the replications differ, `effort.py` says how
many there are, and `doubts.py` warns of data that looks wrong.
"""
