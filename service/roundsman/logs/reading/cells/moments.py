"""Read the columns that say when something happened, as seconds from 1970."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from roundsman.logs.reading.cells.timestamps import (
    DAY,
    Clock,
    Stamp,
    StampReader,
    is_blank,
    parse_stamp,
    parse_time_of_day,
)
from roundsman.logs.reading.columns.contents import MOMENTS, Column, Columns
from roundsman.logs.reading.columns.vocabulary import Role
from roundsman.logs.reading.files.table import Table
from roundsman.logs.report import Report, quoted, refusal
from roundsman.models.base import Floats, Progress
from roundsman.models.logs.fit import LogFitOptions


@dataclass(frozen=True)
class Moments:
    """One column of times; NaN where a cell is blank or cannot be read."""

    earlier: Floats
    later: Floats
    """Differs from `earlier` in the hour that comes twice when the clock goes back."""
    blank: NDArray[np.bool_]
    has_only_dates: bool
    on_the_wall: Floats
    """What the file says, without its offset from UTC."""

    def not_before(self, previous: Floats) -> Floats:
        """Take the meaning of each time that does not put it before the previous step."""
        return np.where(self.earlier < previous, self.later, self.earlier)


def read_moments(
    table: Table, columns: Columns, options: LogFitOptions, report: Report, progress: Progress
) -> tuple[dict[Role, Moments], bool | None]:
    """Read every such column, and tell whether the day came first in dates that leave room for doubt."""
    roles = [role for role in MOMENTS if role in columns]
    dated: dict[Role, list[Stamp | None]] = {}
    for done, role in enumerate(roles, 1):
        if columns[role].clock != columns[role].position:
            dated[role] = _stamps(table, columns[role])
        progress(done / len(roles))
    if roles[0] not in dated:
        detail = (
            f"{quoted(columns[roles[0]].name)} holds times without dates. Name both, as in `Date + Time`."
        )
        raise refusal(f"{roles[0]}_column", detail)
    reader = StampReader((stamp for stamps in dated.values() for stamp in stamps), options, report)

    moments: dict[Role, Moments] = {}
    stamps, wall = dated[roles[0]], np.empty(0)
    for role in roles:
        cells = table.cells[columns[role].position]
        if role in dated:
            stamps = dated[role]
        else:
            stamps = list(map(_next_time_of_day, cells, stamps, wall))
            detail = (
                f"{quoted(columns[role].name)} has no dates, so each time was put within a day of the step "
                "before."
            )
            report.warn("dates_assumed", detail, f"{role}_column")
        wall = reader.wall_clock(stamps)
        blank = np.isnan(wall)
        blank[blank] = [is_blank(cells[index]) for index in np.flatnonzero(blank).tolist()]
        known = wall[~np.isnan(wall)]
        only_dates = len(known) > 2 and np.mean(known % DAY == 0) > 0.9
        moments[role] = Moments(*reader.instants(wall, stamps), blank, bool(only_dates), wall)
    if twice := sum(int(np.sum(column.later > column.earlier)) for column in moments.values()):
        detail = (
            f"{twice:,} times fall in an hour that came twice when the clock went back. Each was read as the "
            "first, unless that put the steps of a work order out of order."
        )
        report.warn("clock_change", detail, "timezone")
    return moments, reader.day_first


def _stamps(table: Table, column: Column) -> list[Stamp | None]:
    cells = table.cells[column.position]
    if column.clock is None:
        return list(map(cache(parse_stamp), cells))
    days, clocks = map(cache(parse_stamp), cells), map(cache(parse_time_of_day), table.cells[column.clock])
    return [
        Stamp(day.day, clock._replace(seconds=day.clock.seconds // DAY * DAY + clock.seconds))
        if day and clock
        else None
        for day, clock in zip(days, clocks, strict=True)
    ]


def _next_time_of_day(cell: str, previous: Stamp | None, previous_wall: float) -> Stamp | None:
    """Find when the clock next showed this time."""
    clock = parse_time_of_day(cell)
    if clock is None or previous is None:
        return None
    offset = previous.clock.offset if clock.offset is None else clock.offset
    return Stamp(None, Clock(previous_wall + (clock.seconds - previous_wall) % DAY, offset))
