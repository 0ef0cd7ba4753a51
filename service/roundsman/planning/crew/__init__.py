"""Decisions about a crew that comes when called: how large, and in how many pools."""
