"""The compiled event loop of a stream of breakdowns. Read `state.py`, then `loop.py`, then `dispatch.py`."""
