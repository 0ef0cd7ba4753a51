"""The compiled event loop of a plant with counted machines.

Read `state.py` for the records, and `loop.py` for the order of events. `jobs.py` opens and closes repairs and
planned work, `machines.py` ages machines and moves spares, `dispatch.py` gives jobs to people, `shifts.py`
changes the crews, `accounts.py` keeps the tallies, and `start.py` sets a run up. `reviews.py` keeps paired
runs in step, and `plain.py` is a quicker loop for the simplest plants.
"""
