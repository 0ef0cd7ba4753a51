"""Receiving and decoding the body of a request. Start with `receiving.py`."""
