"""The job database, on SQLite or PostgreSQL: connections, tables, migrations and lasting faults.

Start with `tables.py`.
"""
