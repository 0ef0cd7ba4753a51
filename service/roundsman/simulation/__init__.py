"""Simulation: an engine for the crew that comes when called, and one for the patrol.

Both are built from `primitives/`, and run to a precision by `statistics/`.
"""
