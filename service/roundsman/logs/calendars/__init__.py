"""The hours of production and of the crew, and their clocks. Start with `working_time.py`."""
