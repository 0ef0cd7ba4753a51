"""The processes that compute. A fork server has the solvers loaded, and forks the processes of jobs.

`supervisor.py` is the worker's side of a job's process, and `child.py` the other. `warming.py` gets the
kernels compiled and into the fork server.
"""
