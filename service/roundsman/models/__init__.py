"""Requests and results. A request is validated here, once.

This folder holds what all of them share; start with `base.py` and `request.py`. Each subject has a
folder.
"""
