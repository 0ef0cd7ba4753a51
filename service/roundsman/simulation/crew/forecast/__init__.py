"""The next hours of a plant: replications of the fleet's engine that start from the state it is in now.

Start with `solver.py`. `engine.py` sets each replication up, `long_run.py` supplies the ages of the running
machines, and `outcomes.py` sums up how the replications differ.
"""
