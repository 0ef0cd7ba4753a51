"""Solvers for a line that one repairman patrols.

Start with `dense_chain.py`, the chain of the paper, which needs constant repair times; `dual_chain.py` takes
any. Every solver finds the chance that each station is found stopped, and `measures.py` derives the rest.
"""
