"""From rows to breakdowns, with one module for each way in which logs record them."""
