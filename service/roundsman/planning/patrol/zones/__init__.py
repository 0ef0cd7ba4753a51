"""How many repairmen for a line, and in which zones. Start with `staffing.py`."""
