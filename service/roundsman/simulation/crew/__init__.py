"""Simulation of a crew that comes when called.

`repairman.py` and `forecast.py` run the engine in `fleet/`; `queue.py` and `ledger.py` run the one in
`stream/`. The other files are what the two engines share: the length of a run, its totals, and the measures
from those.
"""
