"""The one search for the cheapest choice that meets some targets. Staffing, plans, zones and halls share it.

A `Question` (question.py) has `Variable`s, and turns a choice into a plant. `best.py` is the place to start.
It screens choices on short runs, by descent and by branch and bound, and has a `Selection` decide between
close rivals on paired runs. `confirmation.py` then runs the winner until its cost and targets are known.
"""
