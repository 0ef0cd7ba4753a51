"""Which station goes where in a line. Start with `best_order.py`."""
