"""Simulation of a crew that comes when called, for the `repairman` and `queue` models.

Start with `repairman.py`. `inputs.py` prepares a request, `driver.py` keeps the compiled `kernel/`
supplied, `engine.py` cuts its run into batches, and `measures.py` turns those into figures.
"""
