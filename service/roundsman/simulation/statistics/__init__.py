"""How long to run any engine, and the figures and margins that its run gives.

Start with `run_control.py`.
"""
