"""Decisions about a plant whose crew comes when called: its crew, spares, stock and the like, and its pools.

Start with `staffing.py` or `plan.py`. Both put a `CrewQuestion` (question.py) to `planning.search`.
"""
