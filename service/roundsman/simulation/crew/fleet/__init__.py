"""The engine of the `repairman` model: counted machines, with their modes, planned work, spares and crews.

`inputs.py` turns a plant into the arrays of the compiled `kernel/`, `engine.py` runs that in batches, and
`measures.py` reads the figures off them. `rough.py` sizes the run beforehand.
"""
