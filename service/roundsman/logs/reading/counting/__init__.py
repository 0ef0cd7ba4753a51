"""Which rows are breakdowns, and which are planned work, other stops or no stop. Start with `sorting.py`."""
