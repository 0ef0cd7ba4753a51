"""The plant that a log shows: its own figures, the requests that describe it, and their weak points."""
