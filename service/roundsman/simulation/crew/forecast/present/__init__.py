"""Work out, from what a forecast is told, the states that the plant may be in now, and how likely each is.

Start with `tables.py`, which gathers the answer for the kernel. `causes.py` weighs the modes of a stopped
machine and its wait for parts, `in_hand.py` finds who can be at work on it, and `long_run.py` supplies all
that is not told.
"""
