"""Evaluate several plants together, exactly where possible and otherwise on the same random numbers.

Start with `trials.py`. The searches and `comparison.py` build on it.
"""
