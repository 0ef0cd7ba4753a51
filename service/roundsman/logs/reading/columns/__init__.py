"""Which column of a log plays which role. Start with `roles.py`."""
