"""Requests and results of the questions that choose between plants: staffing, pooling, plan and compare.

Start with `staffing.py` and `targets.py`, on which `plan.py` builds, or with `comparison.py`.
"""
