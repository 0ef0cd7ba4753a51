"""The compiled event loop of a called crew. Read `state.py`, then `loop.py`, then `dispatch.py`."""
