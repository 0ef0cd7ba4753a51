"""Stationary laws of Markov chains: `gth.py` by elimination for dense ones, `sweeps.py` for sparse ones."""
