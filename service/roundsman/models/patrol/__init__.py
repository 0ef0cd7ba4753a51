"""Requests and results of the patrol model. Start with `line.py`; `zones.py` divides a line up."""
