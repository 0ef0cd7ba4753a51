"""The one form of a plant, which the solvers and the simulator of every crew model read.

Start with `form.py`. `building.py` turns a request into that form, and `checks.py` refuses a plant that
cannot work; `unpriced.py` warns of prices that were probably forgotten.

`workshop.py` and `lines.py` hold the request fields for parts, equipment, backlog and lines,
and `measures.py` their figures.
"""
