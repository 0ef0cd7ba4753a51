"""Long patrolled lines, with the law of the stations' states held as a tensor train.

Start with `solver.py`; `tensors.py` explains the format, and `pass_operator.py` one pass along the line.
"""
