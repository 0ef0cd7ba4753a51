"""Laws of Markov chains.

The stationary law is found by elimination in `gth.py`, or for a large sparse chain by the iteration of
`sweeps.py`. `uniformization.py` follows a birth-death chain through time.
"""
