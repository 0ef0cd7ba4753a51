"""Decisions about a crew that comes when called: how large, on which shifts, and in how many pools.

Start with `staffing.py` or `plan.py`. Both put their question to the one search in `search/`.
"""
