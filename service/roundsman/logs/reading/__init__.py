"""From the bytes of a log to its breakdowns.

Start with `reader.py`, which passes through `files/`, `columns/`, `cells/`, `counting/` and `shapes/`.
"""
