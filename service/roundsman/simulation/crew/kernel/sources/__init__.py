"""Where jobs come from. A source opens jobs and hears of their end, and knows nothing of who does them.

`failures.py` is for the breakdowns of counted machines, `planned.py` for their planned work, and
`arrivals.py` for jobs from outside: a queue, a replay or a backlog.
"""
