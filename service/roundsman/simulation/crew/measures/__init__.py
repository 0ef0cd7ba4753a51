"""The measures of a plant with a called crew, each with its margin, from the totals of a run's batches.

Start with `reading.py`, which holds the totals and makes estimates of their ratios. `plant.py` assembles the
result of each model from `breakdowns.py`, `groups.py`, `crews.py`, `workshop.py`, `lines.py` and `costs.py`.
`precision.py` says which figures a run must pin down, and `warnings.py` what it saw too little of.
"""
