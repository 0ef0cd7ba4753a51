"""The machines that jobs stop, and what they make.

`ageing.py` runs the clocks of the machines, and `positions.py` stops and starts them. In a line,
`stations.py` works out the flows, and `buffers.py` follows the levels between them.
"""
