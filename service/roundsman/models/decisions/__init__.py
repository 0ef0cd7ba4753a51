"""Requests and results of the questions that choose between plants."""
