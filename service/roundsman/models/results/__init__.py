"""What every evaluation reports: its frame in `evaluation.py`, and its figures in `measures.py`."""
