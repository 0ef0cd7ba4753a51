"""Which rows are breakdowns, and which are planned work, other stops or no stop.

Start with `sorting.py`. `topics.py` finds the columns that could tell, `verdicts.py` reads the values of one
of them, and `questions.py` asks about what stays doubtful.
"""
