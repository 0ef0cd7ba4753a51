"""Where a search starts: a closed form for each kind of variable. Start with `first.py`.

A guess decides only how long a search takes, except among very many variables, where it is the answer unless
paired runs show a better one.
"""
