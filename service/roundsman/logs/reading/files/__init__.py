"""From the bytes of a file to a table of text.

Start with `source.py`, which finds the format, the sheet and the header, and then `table.py`, which reads the
rows below it. `text.py`, `workbooks.py` and `records.py` know one kind of file each.
"""
