"""Requests and results of the models whose crew comes when called. Start with `repairman.py`."""
