"""Solvers that draw no random numbers, in a folder for each model.

Each solver opens with the mathematics that it solves; `repairman/birth_death.py` is the simplest.
`measures.py` completes their figures by Little's law, `working_clock.py` carries them over to a plant that
closes at night, and `chains/` holds the linear algebra that they share.
"""
