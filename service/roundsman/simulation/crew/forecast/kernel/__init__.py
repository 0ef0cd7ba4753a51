"""The compiled part of a forecast, which drives the crew's kernel from outside. All times are in ticks.

Start with `state.py` for the records, and `loop.py` for one replication. Its start is laid out by
`machines.py`, `store.py`, `jobs.py` and `teams.py`, from what was told and from the `snapshots.py` of a long
run.
"""
