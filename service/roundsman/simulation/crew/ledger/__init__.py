"""One run of the kernel, job by job: `queue.py` for a replay or a queue, `repairman.py` for a fleet.

`running.py` drives the run for both.
"""
