"""What jobs need, and compete for.

`teams.py` puts people on jobs and takes them off, `duty.py` counts who is on duty, and `hand_over.py` deals
with the jobs of those who leave. `equipment.py` and `stock.py` hold the pieces and the parts.
"""
