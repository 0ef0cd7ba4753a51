"""Simulation of a patrolled line. Start with `solver.py`.

There are two engines, each with a compiled kernel: `round_engine` for a repairman who keeps to his round, and
`call_engine` for repairmen who walk to the stations that have stopped. Both draw from `chance` and keep the
same `totals`, from which `measures` makes the figures. `zone_engine` runs several of them side by side.
"""
