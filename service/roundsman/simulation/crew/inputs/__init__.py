"""Turn a plant into the tables of the kernel. Start with `run.py`; `times.py` chooses the tick."""
