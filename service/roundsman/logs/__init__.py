"""From a maintenance log to a model.

Start with `fit.py`: `reading/` turns a file into breakdowns, `fitting/` fits distributions to their
times, and `plant/` writes the requests that follow.
"""
