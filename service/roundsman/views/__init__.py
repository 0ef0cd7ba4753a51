"""Results laid out for people and spreadsheets.

Each kind of result has a module that defines its `View`, and the table of operations says which view an
operation has. Start with `view.py`. Views take a result as decoded JSON, so they serve fresh results, stored
ones and those of another service alike.
"""
