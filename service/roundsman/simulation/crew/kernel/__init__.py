"""The compiled simulation of a crew that comes when called: one event loop for fleets, queues and replays.

Start with `state/` for the records, and `loop.py` for the loop. `agenda.py` says what happens next, and in
which order at one instant. The `sources/` open jobs, `stages.py` moves a job from stage to stage, `work.py`
says what a team does with it, and `dispatch.py` chooses who does what. Jobs need `resources/`, and stop the
machines of `production/`. `tallies.py` and `ledger.py` keep the books, and `start.py` sets a run up.

All times are in ticks.
"""
