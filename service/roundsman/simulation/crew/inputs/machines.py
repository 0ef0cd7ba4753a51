"""The groups of a plant, with their positions, machines and clocks, and the lines that they form."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from roundsman.models.crew.timetable import ALWAYS
from roundsman.models.plant import form
from roundsman.simulation.crew.inputs.jobs import labels_of, spans
from roundsman.simulation.crew.kernel.state.jobs import NONE, Kind
from roundsman.simulation.crew.kernel.state.machines import (
    Group,
    Line,
    Machine,
    Position,
    RunningClock,
    Station,
)
from roundsman.simulation.primitives.keyed import stream_key
from roundsman.simulation.primitives.records import Table, new_table
from roundsman.simulation.primitives.ticks import Clock
from roundsman.simulation.primitives.tournament import NODE, new_tournament

FULL_RATE = 2.0**36
"""What a line's full rate is in the kernel. Other rates are rounded to whole numbers on this scale."""


def starts_aged(group: form.Group) -> bool:
    """Tell whether a steady run may start the machines at random ages, which shortens its warm-up.

    Where all their times come from tables it may not: machines that start together can stay in step for ever.
    """
    return any(time.atoms() is None for mode in group.modes for time in (mode.uptime, mode.repair_time))


def machine_tables(plant: form.Plant, kinds: Table[Kind], seed: int, is_steady: bool) -> dict[str, Any]:
    """Make the tables of groups, positions, machines and clocks. The clocks of planned work come first."""
    groups = _groups(plant, is_steady)
    sizes = groups["positions"] + groups["spares"]
    owners = np.repeat(np.arange(len(groups)), groups["positions"])
    planned, modes = groups["planned"][owners], np.repeat(groups["modes"], sizes)
    positions = new_table(
        Position, len(owners), number=np.arange(len(owners)), group=owners, first_clock=_starts(planned)
    )
    machines = new_table(Machine, len(modes), first_clock=_starts(modes) + int(planned.sum()))
    clocks = new_table(RunningClock, int(planned.sum() + modes.sum()), job=NONE)
    first_planned = len(plant.modes) + _starts(groups["planned"])
    for index, group in enumerate(plant.groups):
        orders = np.arange(group.machines)[:, None]
        numbers = machines["first_clock"][groups["first_machine"][index] + orders] + np.arange(
            len(group.modes)
        )
        labels = labels_of([mode.name for mode in group.modes])
        clocks["stream"]["name"][numbers] = stream_key(seed, index, "mode", labels, orders)
        clocks["kind"][numbers] = groups["first_kind"][index] + np.arange(len(group.modes))
        if group.planned_jobs:
            orders, jobs = orders[: group.positions], np.arange(len(group.planned_jobs))
            places = groups["first_position"][index] + orders
            numbers, labels = (
                positions["first_clock"][places] + jobs,
                labels_of([job.name for job in group.planned_jobs]),
            )
            clocks["stream"]["name"][numbers] = stream_key(seed, index, "planned", labels, orders)
            clocks["kind"][numbers], clocks["position"][numbers] = first_planned[index] + jobs, places
            every = kinds["every"][first_planned[index] + jobs]
            clocks["life"][numbers] = np.rint(every * (orders + 1) / group.positions)
    tables = {"groups": groups, "positions": positions, "machines": machines, "clocks": clocks}
    return tables | {"shelves": np.zeros(len(machines), np.uint32)}


def line_tables(plant: form.Plant, groups: Table[Group], clock: Clock) -> dict[str, Any]:
    """Make the tables of lines and stations, and enter each station in its group."""
    rows = [_stations(plant, index, clock) for index in range(len(plant.lines))]
    first, end = spans(rows)
    every_row = np.array([row for some in rows for row in some], np.float64).reshape(-1, 7).T
    line, group, min_running, machine_rate, size, start_level, capacity = every_row
    stations = new_table(
        Station,
        len(line),
        line=line,
        group=group,
        min_running=min_running,
        machine_rate=machine_rate,
        size=size,
        start_level=start_level,
    )
    is_slowest = np.rint(capacity) == FULL_RATE
    lines = new_table(
        Line,
        len(rows),
        first=first,
        last=np.array(end) - 1,
        pacing=[
            start + np.flatnonzero(is_slowest[start:stop])[-1] for start, stop in zip(first, end, strict=True)
        ],
        calendar=[one.production for one in plant.lines],
        full_rate=FULL_RATE,
    )
    groups["station"][stations["group"][group >= 0]] = np.flatnonzero(group >= 0)
    wearing = [station.group for one in plant.lines if one.ages_by_output for station in one.stations]
    trees = [new_tournament(plant.groups[index].positions) for index in wearing]
    groups["wears_by_output"][wearing] = True
    groups["first_wear_node"][wearing], groups["end_wear_node"][wearing] = spans(trees)  # type: ignore[arg-type]
    return {"lines": lines, "stations": stations, "wear": np.concatenate([np.zeros(0, NODE), *trees])}


def level_in_kernel(line: form.Line, level: float, clock: Clock) -> float:
    """Convert an amount of a line's output."""
    return level * FULL_RATE / line.full_rate * clock.ticks_per_unit


def _stations(plant: form.Plant, index: int, clock: Clock) -> list[tuple[float, ...]]:
    line = plant.lines[index]
    scale = FULL_RATE / line.full_rate
    rows: list[tuple[float, ...]] = [
        (
            index,
            station.group,
            station.min_running,
            plant.groups[station.group].output_rate * scale,
            level_in_kernel(line, station.buffer, clock),
            level_in_kernel(line, station.level or 0.0, clock),
            station.full_capacity * scale,
        )
        for station in line.stations
    ]
    if line.max_rate is not None:
        rows.append((index, NONE, 1, line.max_rate * scale, 0.0, 0.0, line.max_rate * scale))
    return rows


def _starts(sizes: Any) -> NDArray[np.int64]:
    """Give where each of some blocks starts, if they follow one another."""
    starts: NDArray[np.int64] = np.cumsum(sizes, dtype=np.int64) - sizes
    return starts


def _groups(plant: form.Plant, is_steady: bool) -> Table[Group]:
    """Describe the groups, and last that of the jobs from outside, which has no machines."""
    rows = [
        (
            one.positions,
            one.spares,
            len(one.modes),
            len(one.planned_jobs),
            one.production,
            is_steady and starts_aged(one),
        )
        for one in plant.groups
    ]
    outside = (0, 0, 0, 0, ALWAYS if plant.groups else plant.production, False)
    positions, spares, modes, planned, calendar, is_aged = np.array([*rows, outside], np.int64).T
    return new_table(
        Group,
        len(positions),
        positions=positions,
        spares=spares,
        modes=modes,
        planned=planned,
        calendar=calendar,
        starts_aged=is_aged,
        first_position=_starts(positions),
        first_machine=_starts(positions + spares),
        first_kind=_starts(modes),
        station=NONE,
    )
