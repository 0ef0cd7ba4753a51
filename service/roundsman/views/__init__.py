"""Results laid out for people and spreadsheets.

Start with `view.py`. Each kind of result has its `View` in `results/`, and the modules here are what those
share. Views take a result as decoded JSON, so they serve fresh results, stored ones and those of another
service alike.
"""
