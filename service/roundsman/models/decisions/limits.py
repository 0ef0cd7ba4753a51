"""The size limits of a decision. Each is set well above what a plant brings."""

CHOICES = 500
"""Open numbers and varied fields of one plan, together."""
SCENARIOS = 200
CHANGES = 1_000
"""Pointers in one scenario's `set`, and separately in its `scale`."""
POINTER_LENGTH = 200

SEARCH_SECONDS = 300.0
"""The work after which a search returns its best so far, in estimated seconds of one ordinary core.

The estimate follows from the request and from counts of breakdowns, so the same seed gives the same answer.
"""
