"""Evaluating a line whose zones are given: `by_zone.py` solves each zone, and `join.py` adds them up."""
