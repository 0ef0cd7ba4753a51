"""One exponential group under any calendars: a birth-death chain whose rates repeat with the timetable.

Start with `solver.py`. `chain.py` finds the law of the number down at every moment of the cycle, and
`starts.py` finds when repairs first start.
"""
