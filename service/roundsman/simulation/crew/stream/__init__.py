"""The engine of the `queue` model and of ledgers: a stream of breakdowns, and one crew.

`inputs.py` prepares the breakdowns, `driver.py` keeps the compiled `kernel/` supplied, and `engine.py` cuts
its run into batches. `rough.py` sizes the run beforehand.
"""
