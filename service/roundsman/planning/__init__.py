"""The choice of solver, and the questions that take many evaluations.

Start with `solvers.py` and `evaluation.py`. The searches are in a folder for each kind of plant.
"""
