"""What a plant would roughly do, from the means and spreads of its times, before it is simulated.

Start with `run_length.py`, which turns such figures into the least length of a run. `fleet.py` works them
out for counted machines, with `workshop.py` and `lines.py`, and `queue.py` for a stream of breakdowns.
"""

RELAXATIONS = 4
"""A batch lasts at least this many times as long as a backlog, a pipeline or a buffer takes to forget."""
