"""The routes: one for each operation, those of jobs, and the service's own. Start with `operations.py`."""
