"""The search for the cheapest numbers of repairmen and spares that meet some targets.

A `Question` (question.py) says what may be chosen. `best.py` runs the search and is the place to start:
it takes a first guess, walks downhill, rules out whole ranges of other choices by bounds, and has a
`Selection` decide between close rivals.
"""
