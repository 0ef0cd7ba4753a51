"""From the bytes of a file to a table of cells under a header. Start with `source.py`, then `table.py`."""
