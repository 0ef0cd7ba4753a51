"""How many repairmen a line needs, and in which zones. Start with `staffing.py`."""
