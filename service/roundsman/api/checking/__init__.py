"""The work that is done while a caller waits: checking a request, and answering it if that is quick.

A small body can ask for much work, and a thread can be neither stopped nor kept from slowing the event loop.
So this work is done in processes, called checkers. `pool.py` shares them between callers, `tasks.py` has what
they do, and `checker.py` is their main loop.
"""
