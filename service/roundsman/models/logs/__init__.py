"""Requests and results of the routes that read a maintenance log."""
