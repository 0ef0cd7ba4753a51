"""From a maintenance log to a model.

Start with `fit.py`. `reading/` turns a file into breakdowns, with the words in `languages/`; `calendars/`
finds the plant's hours and closed days; `fitting/` fits distributions to the times; and `plant/` writes the
requests that follow, and checks them against the log.
"""
