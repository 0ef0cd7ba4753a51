"""Durable jobs: they run any operation, and know no model.

A job is a row in `database.tables.jobs`, which alone says where it stands. A DBOS queue carries messages,
each of which tells one worker that a job is waiting. Two rules keep a job from being lost:

1. The transaction that makes a job `queued` also sends a message for it. A spare message does no harm.
2. A `running` job, or a message, that is held by a worker without a heartbeat goes back to the queue.

Start with `store.py` for the callers' side, and with `worker.py` for the side that computes.
"""
