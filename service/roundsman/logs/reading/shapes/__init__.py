"""From rows to breakdowns, with a module for each way in which logs record them. Start with `choice.py`."""
