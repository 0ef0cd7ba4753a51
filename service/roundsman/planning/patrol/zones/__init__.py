"""A line with several repairmen: how given zones perform, and how many repairmen it needs in which zones.

Start with `by_zone.py` for the first question, and with `staffing.py` for the second.
"""
