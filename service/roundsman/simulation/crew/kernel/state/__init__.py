"""The records that the kernel reads and writes. Start with `run.py`, which lists their tables."""
