"""Fitting distributions to times, some of them unfinished. Start with `selection.py`."""
