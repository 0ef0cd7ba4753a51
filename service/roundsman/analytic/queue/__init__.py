"""Exact solvers for a stream of breakdowns.

Start with `erlang.py`. Each solver works on the clock that stops outside production: `conditions.py` says
when that is right, and `results.py` puts the answer on the calendar. `phase_type.py` turns distributions into
exponential phases for the matrix methods, and the two solvers that take several files have folders of their
own.
"""
