"""The plant that a log shows: its machines, groups and crews, and the requests that describe it.

Start with `history.py`, which joins the log with its asset list and its calendar. `fleet.py` follows each
machine through it, `groups.py` and `crews.py` write the plant, and `agreement.py` checks it against the log.
"""
