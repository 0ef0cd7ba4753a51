"""What compiled engines are built from.

Time is in whole `ticks`, and `calendars` stop and start clocks. Events wait in a `heap` or a `tournament`.
Random times come in blocks from `streams`, one for each source, or one by one from `laws`, whose `keyed`
streams are cheap enough to give one to each machine.
"""
