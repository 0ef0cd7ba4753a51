"""Simulation of a crew that comes when called: the `repairman` and `queue` models.

Start with `repairman.py` or `queue.py`, which set a request up. `inputs/` lays its plant out in tables, the
compiled `kernel/` runs it, and `engine.py` drives that batch by batch. `totals.py` names what a batch adds
up, and `measures/` makes figures of that. `rough/` tells beforehand how long the run must be. `ledger/` and
`forecast/` ask the same kernel other questions.
"""
